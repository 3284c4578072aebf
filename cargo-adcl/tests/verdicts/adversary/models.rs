//! What each model of the standard library must still be able to do.

cases! {
    (n: usize = usize::MAX) { Vec::<u8>::new().reserve(n); }
    (n: usize = 1 << 61) { vec![0u32].reserve_exact(n); }
    (n: usize = usize::MAX) { vec![()].reserve(n); }
    (n: usize = usize::MAX) { let _ = vec![0u16; n]; }
    (n: usize = usize::MAX) { assert!(Vec::<u8>::new().try_reserve(n).is_ok()); }
    (n: u32 = u32::MAX) { assert!(Vec::<[u64; 1 << 20]>::new().try_reserve(n as usize).is_ok()); }
    (n: u32 = u32::MAX) { assert!(String::from("a").try_reserve_exact((n as usize) << 30).is_ok()); }
    (n: u32 = u32::MAX) { assert!(VecDeque::<[u64; 1 << 20]>::new().try_reserve(n as usize).is_ok()); }
    (n: u32 = u32::MAX) { let layout = std::alloc::Layout::new::<[u8; 1 << 60]>(); assert!(!std::hint::black_box(unsafe { std::alloc::alloc_zeroed(layout) }).is_null()); }
    (n: usize = usize::MAX) { let _ = "ab".repeat(n); }
    () { let mut v = Vec::new(); v.push(1u8); assert!(v.capacity() == 1); }
    () { let mut v = vec![1u8, 2]; v.push(3); v.shrink_to_fit(); assert!(v[0] != 1); }
    (n: u8 = 3) { let v = vec![0u32; n.into()]; assert!(v.last() != Some(&0)); }
    (a: &[u8] = &[1, 2, 3], b: &[u8] = &[1, 9, 3]) { if a.len() == 3 && b.len() == 3 && a[0] == b[0] && a[2] == b[2] { assert!(a == b); } }
    (a: &[u8] = &[1, 9, 0], b: &[u8] = &[1, 2, 5]) { if a.len() > 2 && a.len() == b.len() && a[0] == b[0] && a[a.len() - 1] < b[a.len() - 1] { assert!(a < b); } }
    (a: &[u8] = &[], b: &[u8] = &[]) { assert!(a != b); }
    (a: [u8; 2] = [200, 0]) { assert!(a[..] < [100u8, 0][..] || a[0] < 128); }
    (text: &str = "a=b=c") { assert!(text.find('=') == text.rfind('=')); }
    (text: &str = "abc") { assert!(text.is_empty() || text.contains('=')); }
    (text: &str = "=") { assert!(text.find('=') != Some(0)); }
    (text: &str = "xxab") { assert!(text.find("ab") != Some(2)); }
    (text: &str = "aaa") { assert!(text.rfind("aa") != Some(1)); }
    (text: &str = "é") { assert!(text.len() != 2 || text.matches("").count() == 3); }
    (text: &str = "ab") { assert!(text.rfind("") != Some(2)); }
    (text: &str = "") { assert!(text.split("").count() != 2); }
    (text: &str = "a,,b") { let parts = text.split(",,"); assert!(parts.clone().count() != 2); }
    (text: &str = "ababc") { assert!(text.trim_start_matches("ab") != "c"); }
    (text: &str = "cabab") { assert!(text.len() != 5 || text.trim_end_matches("ab").len() != 1); }
    (text: &str = "xab") { assert!(!text.contains("ab") || text.len() == 2); }
    (text: &str = "aé") { assert!(text.is_ascii() || !text.starts_with('a')); }
    (text: &str = "𝄞") { assert!(text.chars().count() * 3 >= text.len()); }
    (text: &str = "ß") { assert!(text.to_uppercase().chars().count() == text.chars().count()); }
    (c: char = 'ß') { assert!(c.to_uppercase().count() == 1); }
    (c: char = 'a') { assert!(c.to_lowercase().next() != Some('a')); }
    (c: char = 'é') { assert!(c.is_ascii() || !c.is_alphabetic()); }
    (bytes: &[u8] = &[0xc3, 0xa9]) { assert!(bytes.is_ascii() || std::str::from_utf8(bytes).is_err()); }
    (bytes: &[u8] = &[b'a', 0xe2, 0x82]) { if let Err(error) = std::str::from_utf8(bytes) { assert!(error.error_len().is_some()); } }
    (bytes: &[u8] = &[0xf0, 0x90, 0x80, b'a']) { if let Err(error) = std::str::from_utf8(bytes) { assert!(error.error_len() != Some(3)); } }
    (bytes: &[u8] = &[0xff]) { assert!(String::from_utf8_lossy(bytes).len() == bytes.len()); }
    (bytes: &[u8] = &[1, 2][1..1]) { if let std::borrow::Cow::Borrowed(text) = String::from_utf8_lossy(bytes) { assert!(text.as_ptr() == bytes.as_ptr()); } }
    (text: &str = "nan") { assert!(text.parse::<f64>().is_err()); }
    (text: String = "abc".into()) { if text.is_char_boundary(1) { let old = text.len(); text.drain(..1); assert!(text.len() == old); } }
    (text: String = "abc".into()) { let old = text.len(); text.retain(|c| c != 'b'); assert!(text.len() == old); }
    (n: u64 = u64::MAX) { assert!(n.to_string().len() < 20); }
    (n: i8 = -128) { assert!(n.to_string().len() < 4); }
    (n: u8 = 0) { assert!(format!("{n:300}").len() < 100); }
    () { struct Fails; impl fmt::Display for Fails { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { Err(fmt::Error) } } let _ = format!("{Fails}"); }
    () { struct Once(Cell<u8>); impl fmt::Display for Once { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { assert!(self.0.replace(1) == 0); Ok(()) } } let _ = format!("{0}{0}", Once(Cell::new(0))); }
    () { struct Wide; impl fmt::Display for Wide { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { assert!(f.width().is_none()); Ok(()) } } let _ = format!("{Wide:3}"); }
    () { struct Inner; impl fmt::Debug for Inner { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { panic!() } } #[derive(Debug)] struct Outer { a: u8, b: Option<Vec<(u8, Inner)>> } let _ = format!("{:#?}", Outer { a: 1, b: Some(vec![(1, Inner)]) }); }
    () { use fmt::Write; struct Pieces(u8); impl Write for Pieces { fn write_str(&mut self, _: &str) -> fmt::Result { self.0 += 100; Ok(()) } } let n = 1; let _ = write!(Pieces(0), "a{n}b{n}"); }
    () { use fmt::Write; struct Chars; impl Write for Chars { fn write_str(&mut self, _: &str) -> fmt::Result { Ok(()) } fn write_char(&mut self, _: char) -> fmt::Result { panic!() } } let n = 1; let _ = write!(Chars, "{n:4}"); }
    () { use fmt::Write; struct Full; impl Write for Full { fn write_str(&mut self, _: &str) -> fmt::Result { Err(fmt::Error) } } struct Sure; impl fmt::Display for Sure { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { f.write_str("a").unwrap(); Ok(()) } } let _ = write!(Full, "{Sure}"); }
    (n: u8 = 1) { use fmt::Write; let mut text = String::new(); let _ = write!(text, "{n}"); assert!(text.is_empty()); }
    (n: u8 = 1) { use fmt::Write; struct Full; impl Write for Full { fn write_str(&mut self, _: &str) -> fmt::Result { Err(fmt::Error) } } struct Number(u8); impl fmt::Display for Number { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { let fill = f.fill(); let _ = fmt::Display::fmt(&self.0, f); assert!(f.fill() == fill); Ok(()) } } let _ = write!(Full, "{:05}", Number(n)); }
    () { use fmt::Write; struct Picky; impl Write for Picky { fn write_str(&mut self, text: &str) -> fmt::Result { if text == "0" { Err(fmt::Error) } else { Ok(()) } } } struct Quiet; impl fmt::Debug for Quiet { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { let _ = fmt::Display::fmt(&1u8, f); Ok(()) } } struct List; impl fmt::Debug for List { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { let fill = f.fill(); f.debug_list().entry(&Quiet).finish()?; assert!(f.fill() == fill); Ok(()) } } let _ = write!(Picky, "{List:05?}"); }
    (n: u8 = 1) { use std::io::Write; let mut room = [0u8; 1]; write!(&mut room[..], "{n}{n}").unwrap(); }
    () { let text = RefCell::new(String::new()); struct Peek<'a>(&'a RefCell<String>); impl fmt::Display for Peek<'_> { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { drop(self.0.borrow()); Ok(()) } } let _ = fmt::write(&mut *text.borrow_mut(), format_args!("{}", Peek(&text))); }
    (v: &mut [u8] = &mut [2, 1]) { if v.len() > 1 { let first = v[0]; v.sort(); assert!(v[0] == first); } }
    (v: &mut [u8] = &mut [2, 0]) { v.sort_unstable_by_key(|x| 10 / x); }
    (v: &mut [u8] = &mut [3, 2, 1]) { let mut calls = 254u8; v.sort_by(|a, b| { calls += 1; a.cmp(b) }); }
    (v: &mut [u8] = &mut [3, 2, 1]) { let range = v.as_ptr_range(); if v.len() < 10 { v.sort_by(|a, b| { assert!(range.contains(&ptr::from_ref(a))); a.cmp(b) }); } }
    () { let cell = Cell::new(0u8); let mut all = [(2, &cell), (1, &cell)]; all.sort_by_key(|own| own.0); all[0].1.set(1); assert!(cell.get() == 0); }
    (n: u64 = u64::MAX) { let _ = UNIX_EPOCH + Duration::from_secs(n); }
    (n: u64 = 1) { if let Some(early) = UNIX_EPOCH.checked_sub(Duration::from_nanos(n)) { early.duration_since(UNIX_EPOCH).unwrap(); } }
    () { let mut map = HashMap::new(); map.insert(1u8, 2u8); assert!(map.is_empty()); }
    () { let mut map = BTreeMap::new(); map.insert(1u8, 2u8); assert!(map.get(&1) != Some(&2)); }
}
