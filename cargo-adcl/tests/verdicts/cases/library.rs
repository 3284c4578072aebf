//! Where the models and debug info leave something open, and the proofs that remain there.

#[adcl::check]
fn unchecked_index_fails(data: &[u8]) {
    unsafe { data.get_unchecked(2) };
}

#[adcl::check]
fn unchecked_index_safe(data: &[u8]) -> u8 {
    match data.len() {
        3.. => unsafe { *data.get_unchecked(2) },
        _ => 0,
    }
}

#[adcl::check]
fn refused_reservation_fails(count: u32) {
    let mut pages: Vec<[u64; 1 << 20]> = Vec::new();
    let reserved = pages.try_reserve(count as usize);
    std::hint::black_box(&pages);
    assert!(reserved.is_ok() || count < 1 << 30);
}

#[adcl::check]
fn granted_reservation_safe(count: u16) {
    let mut bytes: Vec<u8> = Vec::new();
    if bytes.try_reserve(count.into()).is_ok() {
        assert!(bytes.capacity() >= count.into());
    }
}

#[derive(Clone, Copy, PartialEq)]
#[repr(align(8))]
pub enum Lane {
    Idle,
    Busy,
}

#[adcl::check]
fn padded_enums_fails(lanes: [Lane; 2]) {
    assert!(lanes[1] == Lane::Idle);
}

#[adcl::check]
fn padded_enums_safe(lanes: &[Lane]) -> u8 {
    lanes.last().map_or(0, |&lane| lane as u8 + 254)
}

#[adcl::check]
fn contents_beside_a_number_safe(data: &mut Vec<u8>, at: usize) {
    if at < data.len() {
        data[at] = 1;
        assert!(data[at] == 1);
    }
}

#[adcl::check]
fn sorted_by_key_safe(pairs: &mut [(u8, u32)]) {
    pairs.sort_by_key(|pair| pair.1);
}

#[adcl::check]
fn escaped_length_safe(c: char) -> usize {
    c.escape_debug().len()
}

#[adcl::check]
fn dropped_vector_safe(n: u8) -> usize {
    let mut all = Vec::new();
    all.push(n);
    all.len()
}
