//! Small programs in the styles that people write.

use std::collections::VecDeque;
use std::time::Duration;

#[derive(Debug)]
pub enum ParseError {
    Empty,
    Number(std::num::ParseIntError),
    Unit(char),
}

impl From<std::num::ParseIntError> for ParseError {
    fn from(error: std::num::ParseIntError) -> Self {
        ParseError::Number(error)
    }
}

#[adcl::check]
pub fn size_suffix_fails(text: &str) -> Result<u32, ParseError> {
    let unit = text.chars().last().ok_or(ParseError::Empty)?;
    let shift = match unit.to_ascii_lowercase() {
        'k' => 10,
        'm' => 20,
        other => return Err(ParseError::Unit(other)),
    };
    Ok(text[..text.len() - 1].parse::<u32>()? * (1 << shift))
}

#[adcl::check]
pub fn version_safe(text: &str) -> Option<[u16; 3]> {
    let mut parts = text.trim().trim_start_matches('v').split('.').map(str::parse::<u16>);
    let mut next = || parts.next()?.ok();
    Some([next()?, next()?, next().unwrap_or_default()])
}

pub struct LimiterFails {
    window: Duration,
    stamps: VecDeque<Duration>,
}

#[adcl::check]
impl LimiterFails {
    pub fn new(seconds: u8) -> Self {
        Self { window: Duration::from_secs(seconds.into()), stamps: VecDeque::new() }
    }

    pub fn allow(&mut self, millis: u32) -> bool {
        let now = Duration::from_millis(millis.into());
        while self.stamps.front().is_some_and(|&first| now - first > self.window) {
            self.stamps.pop_front();
        }
        self.stamps.push_back(now);
        self.stamps.len() <= 10
    }
}

#[adcl::check(requires = (1..=12).contains(&month) && (1..=31).contains(&day))]
pub fn days_from_civil_safe(year: i32, month: u8, day: u8) -> i64 {
    let year = i64::from(year) - i64::from(month <= 2);
    let era = year.div_euclid(400);
    let year_of_era = (year - era * 400) as u32;
    let day_of_year = (153 * ((u32::from(month) + 9) % 12) + 2) / 5 + u32::from(day) - 1;
    era * 146_097 + i64::from(year_of_era * 365 + year_of_era / 4 - year_of_era / 100 + day_of_year) - 719_468
}

#[adcl::check]
pub fn weekday_name_fails(days: i32) -> &'static str {
    const NAMES: [&str; 7] = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];
    NAMES[(days % 7) as usize]
}

#[adcl::check]
pub fn base64_safe(input: &[u8]) -> String {
    static ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut out = String::new();
    for chunk in input.chunks(3) {
        let mut block = [0; 4];
        block[1..=chunk.len()].copy_from_slice(chunk);
        let bits = u32::from_be_bytes(block);
        for i in 0..4 {
            out.push(if i <= chunk.len() { ALPHABET[(bits >> (18 - 6 * i)) as usize & 63] as char } else { '=' });
        }
    }
    out
}

#[adcl::check]
pub fn percent_decoding_fails(text: &[u8]) -> Option<Vec<u8>> {
    let hex = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let (mut out, mut i) = (Vec::with_capacity(text.len()), 0);
    while let Some(&byte) = text.get(i) {
        if byte == b'%' && i + 2 <= text.len() {
            out.push(hex(text[i + 1])? << 4 | hex(text[i + 2])?);
            i += 3;
        } else {
            out.push(byte);
            i += 1;
        }
    }
    Some(out)
}

struct Records<'a>(&'a [u8]);

impl<'a> Iterator for Records<'a> {
    type Item = (u8, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let [tag, len, rest @ ..] = self.0 else { return None };
        let (value, rest) = rest.split_at_checked(usize::from(*len))?;
        self.0 = rest;
        Some((*tag, value))
    }
}

#[adcl::check]
pub fn record_field_fails(packet: &[u8]) -> Option<u32> {
    Records(packet).find(|&(tag, value)| tag == 7 && !value.is_empty()).map(|(_, value)| u32::from_be_bytes(value.try_into().unwrap()))
}

#[adcl::check]
pub fn checksum_safe(data: &[u8]) -> u16 {
    data.iter().fold(0xffff, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 })
    })
}

struct Histogram<const N: usize> {
    buckets: [u16; N],
}

impl<const N: usize> Histogram<N> {
    fn record(&mut self, sample: impl Into<u64>) {
        let bucket = (u64::BITS - sample.into().leading_zeros()) as usize;
        self.buckets[bucket.min(N - 1)] += 1;
    }
}

#[adcl::check]
pub fn histogram_fails(samples: &[u32]) -> u16 {
    let mut histogram = Histogram { buckets: [0; 4] };
    samples.iter().for_each(|&sample| histogram.record(sample));
    histogram.buckets[0]
}

pub enum Instruction {
    Push(i32),
    Negate,
    Drop { count: usize },
}

#[adcl::check]
pub fn stack_machine_fails(program: &[Instruction]) -> Option<i32> {
    let mut stack = vec![];
    for instruction in program {
        match instruction {
            Instruction::Push(value) => stack.push(*value),
            Instruction::Negate => *stack.last_mut()? *= -1,
            &Instruction::Drop { count } => stack.truncate(stack.len().saturating_sub(count)),
        }
    }
    stack.pop()
}

#[adcl::check]
pub fn insertion_sort_safe(items: &mut [i32]) {
    for i in 1..items.len() {
        let mut j = i;
        while j > 0 && items[j - 1] > items[j] {
            items.swap(j - 1, j);
            j -= 1;
        }
    }
}

trait Backoff {
    const LIMIT: u32 = 8;
    fn delay(&self, attempt: u32) -> u64;
}

struct Doubling;

impl Backoff for Doubling {
    const LIMIT: u32 = 20;
    fn delay(&self, attempt: u32) -> u64 {
        250 * 2u64.pow(attempt)
    }
}

fn total_delay<B: Backoff>(policy: &B, attempts: u32) -> u64 {
    (0..attempts.min(B::LIMIT)).map(|attempt| policy.delay(attempt)).max().unwrap_or(0)
}

#[adcl::check]
pub fn retries_safe(attempts: u32) -> u64 {
    total_delay(&Doubling, attempts)
}

#[adcl::check]
pub fn word_wrap_fails(text: &str, width: u8) -> usize {
    let (mut lines, mut room) = (1, usize::from(width));
    for word in text.split_whitespace() {
        if word.len() > room {
            lines += 1;
            room = width.into();
        }
        room -= word.len();
    }
    lines
}

#[adcl::check]
pub fn frame_time_fails(elapsed: Duration) -> u64 {
    1000 / elapsed.as_secs().abs_diff(86_400)
}

#[adcl::check]
pub fn remaining_time_safe(limit: Duration, elapsed: Duration) -> Duration {
    if elapsed < limit { limit - elapsed } else { Duration::ZERO }
}
