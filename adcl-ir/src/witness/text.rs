//! From the bytes that a run has read to a text that has them.

use adcl_items::{Run, Value};

/// What stands where no byte was read.
const FILLER: char = 'a';
/// Stretches up to this long are written out, so that a character can span them.
const SHORT: u64 = 256;

/// `None` if it was not read.
type Byte = Option<u8>;

/// A text with as many bytes, which has those that were read if they can be UTF-8. Each
/// stretch is a period, and how often that repeats.
pub fn decode(stretches: &[(Vec<Byte>, u64)]) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut pending: Vec<Byte> = Vec::new();
    for (period, times) in stretches {
        let (mut period, times) = (period.clone(), *times);
        if times * period.len() as u64 <= SHORT || times < 8 {
            pending.extend(period.repeat(times as usize));
            continue;
        }
        // The first and last repetitions may share a character with their neighbours.
        let turn = period
            .iter()
            .position(|&byte| !is_continuation(byte))
            .unwrap_or(0);
        let end = [&period[turn..], &period.repeat(3)].concat();
        pending.extend([&period.repeat(3), &period[..turn]].concat());
        period.rotate_left(turn);
        runs.push(Run {
            period: characters(&std::mem::replace(&mut pending, end)),
            times: 1,
        });
        runs.push(Run {
            period: characters(&period),
            times: times - 7,
        });
    }
    runs.push(Run {
        period: characters(&pending),
        times: 1,
    });
    runs.retain(|run| !run.period.is_empty());
    runs
}

fn is_continuation(byte: Byte) -> bool {
    byte.is_some_and(|byte| byte & 0xc0 == 0x80)
}

fn characters(mut bytes: &[Byte]) -> Vec<Value> {
    let mut text = Vec::new();
    while !bytes.is_empty() {
        let character = first_character(bytes).unwrap_or(FILLER);
        text.push(Value::Char(character));
        bytes = &bytes[character.len_utf8()..];
    }
    text
}

/// A character that the bytes can start with, and that no stray continuation follows.
fn first_character(bytes: &[Byte]) -> Option<char> {
    let leads = [FILLER as u8, 0xc3, 0xe2, 0xf1];
    let candidate = |width: usize, filler: u8| {
        let known = bytes
            .get(..width)
            .filter(|_| !is_continuation(bytes.get(width).copied().flatten()))?;
        let choose = |(at, byte): (usize, &Byte)| {
            byte.unwrap_or(if at == 0 { leads[width - 1] } else { filler })
        };
        let encoded: Vec<u8> = known.iter().enumerate().map(choose).collect();
        str::from_utf8(&encoded).ok()?.parse().ok()
    };
    (1..=4).find_map(|width| candidate(width, 0xa9).or_else(|| candidate(width, 0x80)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(stretches: &[(&[Byte], u64)]) -> String {
        let runs = decode(&Vec::from_iter(
            stretches
                .iter()
                .map(|stretch| (stretch.0.to_vec(), stretch.1)),
        ));
        let character = |value: &Value| {
            if let Value::Char(character) = value {
                *character
            } else {
                '?'
            }
        };
        runs.iter()
            .map(|run| {
                run.period
                    .iter()
                    .map(character)
                    .collect::<String>()
                    .repeat(run.times as usize)
            })
            .collect()
    }

    #[test]
    fn unread_bytes_complete_the_characters_around_them() {
        assert_eq!(
            decoded(&[(&[None, None, Some(0xa9), Some(b'!'), Some(0xc3), None], 1)]),
            "aé!é"
        );
    }

    #[test]
    fn a_period_may_start_inside_a_character() {
        let stretches: [(&[Byte], u64); 3] = [
            (&[Some(0xc3)], 1),
            (&[Some(0xa9), Some(0xc3)], 999),
            (&[Some(0xa9)], 1),
        ];
        assert_eq!(decoded(&stretches), "é".repeat(1000));
    }
}
