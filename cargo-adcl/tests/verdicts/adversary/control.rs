//! Loops, joins, recursion, and the slicing away of code that seems not to matter.

cases! {
    (n: u32 = 0) { let mut ran = false; for _ in 0..n { ran = true; } assert!(ran); }
    (n: u32 = 17) { let mut i = 0; while i < n { i += 1; } assert!(i != 17); }
    () { let mut sum = 0u8; for i in 0..24 { sum += i; } }
    () { let mut sum = 0u16; for i in 0..400 { sum += i; } }
    (n: u8 = 6) { let (mut a, mut b, mut c, mut d, mut e, mut f) = (1, 0, 0, 0, 0, 0); for _ in 0..n { (a, b, c, d, e, f) = (a + 1, a, b, c, d, e); } assert!(f < 2); }
    (n: u8 = 7) { let mut state = 0u8; for _ in 0..n { state = match state { 0 => 3, 3 => 9, 9 => 20, 20 => 21, 21 => 50, 50 => 60, _ => 99 }; } assert!(state != 99); }
    (n: u8 = 2) { let mut last = None; for i in 0..n { if let Some(old) = last { assert!(old == i); } last = Some(i); } }
    (n: u8 = 0, k: u8 = 0) { let value = if k > 0 { Some((k - 1).min(n)) } else { None }; for _ in 0..n { std::hint::black_box(value); } assert!(value.is_some()); }
    (n: u8 = 3, k: u8 = 0) { let mut value = (k > 9).then(|| if k > 20 { k - 20 } else { k - 10 }); for i in 0..n { if i == 100 { value = Some(0); } } assert!(value.is_some() || n != 3); }
    (k: bool = false, n: u8 = 4) { let mut x = 0; if k { for _ in 0..n { x += 1; } } else { x = -5; } assert!(x >= 0); }
    (k: bool = false, n: u8 = 4) { let found = if k { (0..n).find(|i| i % 7 == 6).map(|i| i / 2) } else { None }; let mut count = 0; for _ in 0..n { count += 1; } assert!(found.is_some() || k || count != 4); }
    (n: u8 = 3, m: u8 = 0) { let mut total = 0u32; for i in 0..n { for _ in 0..m { total += 1; } if i == 2 { assert!(total > 0); } } }
    (n: u8 = 3) { let mut inner = 0; for i in 0..n { let mut j = 0; while j < i { j += 1; } inner = j; } assert!(inner != 2); }
    (n: u8 = 5) { 'outer: for i in 0..n { for j in 0..n { if j > i { continue 'outer; } if i == 9 && j == 4 { break 'outer; } } assert!(i < 3); } }
    (data: &[u8] = &[1, 2]) { let mut i = 0; while i < data.len() && data[i] == 1 { i += 1; } assert!(i == 0 || i == data.len()); }
    (data: &[u8] = &[1, 2]) { if data.len() == 2 { let first = data[0]; for &b in data { assert!(b == first); } } }
    (data: &[()] = &[(); 3]) { assert!(data.iter().count() != 3 || data.iter().map(|_| 1).sum::<u8>() != 3); }
    (data: &[()] = &[(); usize::MAX]) { assert!(data.len() <= isize::MAX as usize); }
    (n: u8 = 9) { fn depth(n: u8) -> u8 { if n == 0 { 0 } else { 1 + depth(n - 1) } } assert!(depth(n) != 9); }
    (n: u8 = 1) { fn walk(n: u8, level: u32) { assert!(level < 150); if n > 0 { walk(n, level + 1) } } walk(n, 0); }
    (n: u8 = 1) { fn even(n: u8) { if n > 0 { odd(n - 1) } } fn odd(n: u8) { assert!(n > 0); even(n - 1) } even(n); }
    (n: u8 = 0) { fn unused(n: u8) -> u8 { 10 / n } unused(n); }
    (n: u8 = 0) { struct Late(u8); impl Drop for Late { fn drop(&mut self) { assert!(self.0 > 0) } } let _all = vec![Box::new(Late(n))]; }
    (n: u8 = 1) { fn set(p: &mut u8, n: u8) { *p = n } fn pass(p: &mut u8, n: u8) { set(p, n) } let mut x = 0; pass(&mut x, n); assert!(x == 0); }
    (n: u8 = 1) { fn copy(to: &mut [u8; 40], n: u8) { *to = [n; 40] } let mut x = [0; 40]; copy(&mut x, n); assert!(x[39] == 0); }
    (n: u8 = 2) { static STEPS: [fn(u8) -> u8; 3] = [|x| x, |x| x / 2, |x| x - 3]; STEPS[usize::from(n % 3)](n); }
    (n: u8 = 200) { static TABLE: [u8; 256] = { let mut all = [0; 256]; let mut i = 0; while i < 256 { all[i] = (i * 7 % 251) as u8; i += 1; } all }; assert!(TABLE[usize::from(n)] != 145); }
    (n: u8 = 19) { const NAMES: [&str; 20] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p", "q", "r", "s", ""]; assert!(!NAMES[usize::from(n % 20)].is_empty()); }
    (n: u8 = 0) { let caught = std::panic::catch_unwind(|| 1 / n).is_err(); assert!(!caught); }
    (text: &str = "é") { assert!(text.chars().count() == text.len()); }
    (text: &str = "\u{10ffff}") { assert!(text.chars().all(|c| c != char::MAX)); }
    (text: &str = "a€") { if text.len() == 4 { assert!(text.is_char_boundary(2) || text.is_char_boundary(3) || !text.is_char_boundary(1)); } }
    (text: &str = "\u{800}") { assert!(text.as_bytes() != [0xe0, 0xa0, 0x80]); }
    (text: &str = "\u{d7ff}") { assert!(text.chars().next_back() != Some('\u{d7ff}')); }
    (text: &mut String = &mut "a".into()) { if !text.is_empty() { text.insert(0, 'é'); assert!(text.is_char_boundary(1)); } }
    (queue: VecDeque<u8> = { let mut own = VecDeque::from([1, 2]); own.pop_front(); own.push_back(3); own }) { assert!(queue.as_slices().1.is_empty()); }
    (list: Vec<u8> = Vec::with_capacity(9)) { assert!(list.capacity() == list.len()); }
    (list: Option<Vec<u8>> = None) { assert!(list.is_some()); }
    (pair: Result<Box<u8>, &str> = Err("")) { assert!(pair.is_ok() || pair != Err("")); }
    (all: &[Option<&[u16]>] = &[None, Some(&[0, 7])]) { for own in all.iter().flatten() { assert!(own.get(1) != Some(&7)); } }
    (data: &[u8] = &[1, 2], mode: u8 = 1, index: usize = 64, strict: bool = false) { let at = if strict { let chosen = if mode == 0 { 0 } else if index < 8 { index } else { return }; chosen.min(usize::MAX) } else { if mode == 0 { return } for &byte in data { if byte == 0 { return } } index }; [1u8; 8][at]; }
}
