//! Slices, vectors and strings, and the refinements that their contents need.

#[adcl::check]
fn long_input_fails(data: &[u8]) -> u32 {
    data.iter().map(|&byte| u32::from(byte)).sum()
}

#[adcl::check]
fn periodic_input_fails(samples: &[bool]) -> u16 {
    let (mut level, mut edges) = (false, 0);
    for &sample in samples {
        edges += u16::from(sample != level);
        level = sample;
    }
    edges
}

#[adcl::check]
fn two_reads_agree_safe(data: &[u8], i: usize, j: usize) {
    if i == j && i < data.len() {
        assert_eq!(data[i], data[j]);
    }
}

#[adcl::check]
fn two_passes_fails(data: &[u8]) {
    let zeros = data.iter().filter(|&&byte| byte == 0).count();
    let small = data.iter().filter(|&&byte| byte < 9).count();
    assert!(zeros != 1 || small != 2 || data[0] != 5);
}

#[adcl::check]
fn neighbours_fails(times: &[u32]) {
    let rises = times.windows(2).take_while(|pair| pair[0] < pair[1]).count();
    assert!(rises != 4 || times[0] != 1000);
}

#[adcl::check]
fn stack_contents_fails(program: &[u8]) {
    let mut stack = Vec::new();
    for &op in program {
        match (op, stack.pop()) {
            (0, Some(top)) => assert_ne!(top, 300),
            (_, top) => stack.push(top.unwrap_or(0u64) + u64::from(op % 128)),
        }
    }
}

#[adcl::check]
fn nested_input_fails(rows: &[Vec<u16>]) {
    for row in rows {
        assert!(row.len() != 3 || row[2] != 777);
    }
}

#[adcl::check(requires = text.len() > 40)]
fn boundary_fails(text: &str) -> &str {
    &text[..37]
}

#[adcl::check]
fn boundary_after_find_safe(text: &str) -> Option<(&str, &str)> {
    let at = text.find('=')?;
    Some((&text[..at], &text[at + 1..]))
}

#[adcl::check]
fn parsed_number_fails(text: &str) -> Option<u16> {
    Some(text.strip_suffix("k")?.parse::<u16>().ok()? * 1000)
}

#[adcl::check]
fn exact_bits_safe(a: u8, b: u8) {
    assert_eq!(u16::from(a & b) + u16::from(a | b), u16::from(a) + u16::from(b));
}

#[adcl::check]
fn exact_bits_fails(a: u16, b: u16) {
    assert!(a ^ b != 0x1234 || a & b != 0x4141);
}

#[adcl::check]
fn capacity_of_an_input_safe(data: &[u8]) -> Vec<u64> {
    Vec::with_capacity(data.len())
}

#[adcl::check]
fn one_cell_of_many_fails(keys: &[u8]) -> [u16; 256] {
    let mut counts = [0; 256];
    keys.iter().for_each(|&key| counts[usize::from(key)] += 1);
    counts
}

#[adcl::check]
fn boundary_after_digits_safe(text: &str) -> &str {
    let mut end = 0;
    while text.as_bytes().get(end).is_some_and(u8::is_ascii_digit) {
        end += 1;
    }
    &text[end..]
}

#[adcl::check]
fn boundary_from_an_earlier_iteration_fails(text: &str) -> &str {
    let mut start = 0;
    for (index, character) in text.char_indices() {
        if character == '→' {
            start = index + 1;
        }
    }
    &text[start..]
}

#[adcl::check]
fn text_starts_with_a_whole_character_safe(text: &str) {
    match text.as_bytes() {
        [0x80..=0xc1, ..] | [0xc2..=0xff] | [0xe0..=0xff, _] | [0..0x80, 0x80..0xc0, ..] => unreachable!(),
        _ => {}
    }
}

#[adcl::check]
fn first_byte_of_a_wide_character_fails(text: &str) {
    assert_ne!(text.as_bytes().first(), Some(&0xe7));
}

#[adcl::check]
fn fraction_in_nanoseconds_safe(digits: &[u8]) -> Option<u32> {
    let (mut nanos, mut weight) = (0u32, 100_000_000);
    for &digit in digits {
        nanos += weight * char::from(digit).to_digit(10)?;
        weight /= 10;
    }
    Some(nanos)
}

#[adcl::check]
fn long_after_a_weight_has_settled_fails(rounds: u32) {
    let (mut sum, mut weight) = (0u16, 1024);
    for _ in 0..rounds {
        sum += weight + 1;
        weight /= 2;
    }
}

#[adcl::check]
fn too_many_elements_without_a_size_fails(n: u32) {
    if n == 123_456 {
        vec![(); usize::MAX].push(());
    }
}

#[adcl::check]
fn results_without_a_size_safe(data: &[u8]) -> Option<Vec<()>> {
    data.iter().map(|&byte| (byte > 0).then_some(())).collect()
}

#[adcl::check]
fn sort_in_a_total_order_safe(mut pairs: Vec<(u8, i32)>) -> usize {
    pairs.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    pairs.sort_unstable_by_key(|pair| pair.0 / 2);
    pairs.len()
}

#[adcl::check]
fn sort_by_a_key_that_overflows_fails(values: &mut [i32]) {
    values.sort_by_key(|value| (value ^ 123_456).abs());
}

#[adcl::check]
fn short_sort_in_no_total_order_safe(mut values: [u8; 3]) {
    values.sort_by(|a, b| a.wrapping_sub(*b).cmp(&128));
}

#[adcl::check]
fn sort_that_counts_its_calls_safe(mut values: [u8; 3]) {
    let mut calls = 0u8;
    values.sort_by_key(move |&value| {
        calls += 1;
        value
    });
}

#[adcl::check]
fn sift_up_safe(heap: &mut Vec<u32>, value: u32) {
    heap.push(value);
    let mut child = heap.len() - 1;
    while child > 0 && heap[(child - 1) / 2] < heap[child] {
        heap.swap((child - 1) / 2, child);
        child = (child - 1) / 2;
    }
}

#[adcl::check]
fn value_after_its_key_safe(line: &str) -> Option<&str> {
    let end = line.find('=')?;
    Some(&line[end + 1..]).filter(|_| !line[..end].trim_end().is_empty())
}

#[adcl::check]
fn byte_after_a_wide_match_fails(line: &str) -> Option<&str> {
    Some(&line[line.find('→')? + 1..])
}
