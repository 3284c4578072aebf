//! Aliases, objects that escape, and writes to a part of a value.

cases! {
    (k: bool = true) { let mut x = 0u8; let p = &raw mut x; let q = if k { p } else { ptr::null_mut() }; if !q.is_null() { unsafe { *q = 1 } } assert!(x == 0); }
    () { let mut x = 0u8; let address = &raw mut x as usize; unsafe { *(address as *mut u8) = 1 }; assert!(x == 0); }
    (k: u8 = 1) { let mut x = [0u8; 2]; let address = x.as_mut_ptr() as usize + usize::from(k & 1); unsafe { *(address as *mut u8) = 1 }; assert!(x[1] == 0); }
    (k: usize = 77) { let mut x = 0u8; let hidden = &raw mut x as usize ^ k; unsafe { *((hidden ^ k) as *mut u8) = 1 }; assert!(x == 0); }
    () { let (mut x, y) = (0u8, 0u8); let (p, q) = (&raw mut x as usize, &raw const y as usize); let d = p.wrapping_sub(q); unsafe { *(q.wrapping_add(d) as *mut u8) = 1 }; assert!(x == 0); }
    () { let mut x = 0u8; let bytes = (&raw mut x as usize).to_ne_bytes(); unsafe { *(usize::from_ne_bytes(bytes) as *mut u8) = 1 }; assert!(x == 0); }
    () { let mut x = 0u64; let tagged = (&raw mut x).map_addr(|a| a | 1); unsafe { *tagged.map_addr(|a| a & !1) = 1 }; assert!(x == 0); }
    () { static SLOT: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut()); let mut x = 0u8; SLOT.store(&raw mut x, Ordering::SeqCst); unsafe { *SLOT.load(Ordering::SeqCst) = 1 }; assert!(x == 0); }
    () { static COUNT: AtomicU32 = AtomicU32::new(0); COUNT.fetch_add(1, Ordering::SeqCst); assert!(COUNT.load(Ordering::SeqCst) == 0); }
    () { let count = AtomicU32::new(0); count.fetch_add(1, Ordering::SeqCst); assert!(count.into_inner() == 0); }
    () { let flag = AtomicBool::new(false); let _ = flag.compare_exchange(false, true, Ordering::SeqCst, Ordering::SeqCst); assert!(!flag.into_inner()); }
    () { thread_local!(static SEEN: Cell<u8> = const { Cell::new(0) }); SEEN.set(3); assert!(SEEN.get() == 0); }
    () { let a = Rc::new(Cell::new(0u8)); let b = a.clone(); b.set(1); assert!(a.get() == 0); }
    () { let a = RefCell::new(0u8); let held = a.borrow(); *a.borrow_mut() = *held; }
    (n: u8 = 3) { let cell = Cell::new(0u8); let mut all = Vec::new(); for _ in 0..n { all.push(&cell); } if let Some(last) = all.last() { last.set(1); } assert!(cell.get() == 0); }
    (i: usize = 70) { let cell = Cell::new(0u8); let mut all = [None; 100]; all[i % 100] = Some(&cell); for own in all.iter().flatten() { own.set(1); } assert!(cell.get() == 0); }
    (n: u8 = 2) { let (a, b) = (Cell::new(0u8), Cell::new(0u8)); let mut p = &a; for _ in 0..n { p.set(1); p = &b; } assert!(b.get() == 0); }
    (n: u8 = 3) { let (mut a, mut b) = (0u8, 0u8); let (mut p, mut q) = (&mut a, &mut b); for _ in 0..n { mem::swap(&mut p, &mut q); } *p = 1; assert!(b == 0); }
    (n: u8 = 2) { let mut old = Box::new(0u8); for i in 0..n { let new = Box::new(i + 1); assert!(*old == 0 || *old == *new); old = new; } }
    (n: u8 = 3) { let mut all: Vec<Box<u8>> = Vec::new(); for i in 0..n { all.push(Box::new(i)); } if n > 2 { assert!(*all[0] == *all[2]); } }
    (k: bool = true) { let (mut a, mut b) = (vec![1u8], Vec::new()); if k { mem::swap(&mut a, &mut b); } a.push(2); assert!(b.first() != Some(&1)); }
    (data: &[u8] = &[1, 0, 2]) { let (mut word, mut last) = (Vec::new(), Vec::new()); for &b in data { if b == 0 { last = mem::take(&mut word); } else { word.push(b); } } if last.len() == 1 && word.len() == 1 { assert!(last[0] == word[0]); } }
    () { let mut v: Vec<u64> = Vec::new(); let before = v.as_ptr(); v.push(1); assert!(before == v.as_ptr()); }
    (a: &u8 = &1, b: &u8 = &2) { assert!(ptr::eq(a, b)); }
    (a: &[u8] = &[], b: &[u8] = &[]) { assert!(a.as_ptr() != b.as_ptr() && a.len() > 0); }
    (a: &[u8] = &[0; 9]) { if a.len() > 8 { assert!(a.as_ptr() as usize % 2 == a[1..].as_ptr() as usize % 2); } }
    (rows: &mut [Vec<u8>] = &mut [vec![0]], i: usize = 0) { if rows.len() > 0 && i == 0 && rows[0].len() > 0 { let old = rows[0][0]; rows[i][0] = old ^ 1; assert!(rows[0][0] == old); } }
    (rows: &mut Vec<Vec<u8>> = &mut vec![vec![]]) { if let Some(first) = rows.first() { let old = first.len(); for row in rows.iter_mut() { row.push(0); } assert!(rows[0].len() == old); } }
    (data: &mut [u8] = &mut [0, 0], i: usize = 1, j: usize = 1) { if i < data.len() && j < data.len() { data[i] = 1; data[j] = 2; assert!(data[i] == 1); } }
    (data: &mut [u8] = &mut [5, 6]) { if data.len() > 1 { let first = data[0]; data.reverse(); assert!(data[0] == first); } }
    (data: &mut [u16] = &mut [1, 2, 3]) { if data.len() > 2 { let old = data[1]; data.copy_within(0..2, 1); assert!(data[1] == old); } }
    (data: &mut [u32] = &mut [0; 3], i: usize = 5) { if data.len() > 2 && i < 12 && data[1] == 0 { unsafe { *data.as_mut_ptr().cast::<u8>().add(i) = 1 }; assert!(data[1] == 0); } }
    (i: usize = 2) { let mut x = 0u32; unsafe { *(&raw mut x).cast::<u8>().add(i % 4) = 1 }; assert!(x < 65_536); }
    (i: usize = 3) { let mut x = [0u8; 200]; unsafe { x.as_mut_ptr().add(i % 100).cast::<u32>().write_unaligned(0x0100_0000) }; assert!(x[6] == 0); }
    (i: usize = 3) { let mut x = [0u32; 100]; x[i % 100] = 0x100; assert!(unsafe { x.as_ptr().cast::<u8>().add(11).cast::<u32>().read_unaligned() } == 0); }
    (n: u8 = 2) { let mut x = 0u32; for i in 0..n { unsafe { *(&raw mut x).cast::<u8>().add(1) = i }; } assert!(x == 0); }
    (k: bool = true) { union Both { whole: u16, halves: [u8; 2] } let mut both = Both { whole: 0x101 }; if k { unsafe { both.halves[1] = 2 } } assert!(unsafe { both.whole } == 0x101); }
    (n: u8 = 40) { struct Ring { slots: [u8; 100], used: u8 } let mut ring = Ring { slots: [7; 100], used: 0 }; for i in 0..n.min(100) { ring.slots[usize::from(i)] = i; ring.used += 1; } assert!(ring.slots[39] == 7); }
    (n: u8 = 2) { let mut pairs = [(0u8, 0u32); 50]; for i in 0..usize::from(n % 50) { pairs[i].0 = 9; } assert!(pairs[1].0 == 0); }
    (n: u8 = 2) { let mut x = [-1i16; 50]; for i in 0..usize::from(n % 50) { x[i] = 3; } assert!(x[10] >= 0); }
    (n: u8 = 3) { let mut x = [0u8; 50]; for i in 1..usize::from(n % 50) { x[i] = x[i - 1] + 1; } assert!(x[2] < 2); }
    (n: usize = 3) { let mut x = [1u8; 40]; x[..n % 40].fill(0); assert!(x[2] == 1); }
    (n: usize = 0) { let mut x = [1u8; 40]; x[..n % 40].fill(0); assert!(x[0] == 0); }
    (data: &[u8] = &[]) { let mut copy = Vec::new(); copy.extend_from_slice(data); assert!(!data.is_empty()); }
    (data: &[u8] = &[1, 2]) { let mut copy = [9u8; 8]; let n = data.len().min(8); copy[..n].copy_from_slice(&data[..n]); assert!(n < 2 || copy[1] == 9); }
    (n: u8 = 2) { enum Token { Number(u64), Pair(u8, u32), End } let mut token = Token::Number(u64::MAX); for i in 0..n { token = match token { Token::Number(_) => Token::Pair(i, 5), Token::Pair(a, b) => Token::Number(u64::from(b)), Token::End => Token::End }; } assert!(!matches!(token, Token::Number(5))); }
    (k: bool = false) { let x = 3u8; let either: Result<&u8, usize> = if k { Ok(&x) } else { Err(8) }; assert!(either.is_ok()); }
    (n: u8 = 1) { let mut x = 0u8; fn down(p: &mut u8, n: u8) { if n == 0 { *p = 1 } else { down(p, n - 1) } } if n > 0 { down(&mut x, n); } assert!(x == 0); }
    () { let mut x = 0u8; struct Setter<'a>(&'a mut u8); impl Drop for Setter<'_> { fn drop(&mut self) { *self.0 = 1 } } drop(vec![Setter(&mut x)]); assert!(x == 0); }
    (k: bool = true) { let mut x = 0u8; { let mut set = || x = 1; let mut idle = || (); let f: &mut dyn FnMut() = if k { &mut set } else { &mut idle }; f(); } assert!(x == 0); }
    (words: &[&str] = &["a", "b"]) { let mut previous: Option<&str> = None; for word in words { if let Some(old) = previous { assert!(old.len() != 1 || word.len() != 1 || old.as_bytes()[0] == word.as_bytes()[0]); } previous = Some(word); } }
    (n: u8 = 1) { let mut v = vec![0u8; 4]; let p = v.as_mut_ptr(); for _ in 0..n { unsafe { *p.wrapping_add(10).wrapping_sub(9) = 1 } } assert!(v[1] == 0); }
    (data: &[u8] = &[1], n: usize = 0) { if n <= 1 && !data.is_empty() { let start = data.as_ptr().wrapping_sub(1 - n); assert!(unsafe { start.add(n) } != start); } }
    () { let mut x = 0u8; let (address, mut guess) = (&raw mut x as usize, 0usize); for bit in (0..64).rev() { if address >= guess | 1 << bit { guess |= 1 << bit } } unsafe { *(guess as *mut u8) = 1 }; assert!(x == 0); }
    (k: bool = false) { let (mut x, mut y) = (0u8, 0u8); let to_y = &raw mut y as usize - 1; let p = if k { &raw mut x } else { 1 as *mut u8 }; unsafe { *p.wrapping_add(if k { 0 } else { to_y }) = 1 }; assert!(x == 1); }
    (data: &[u8] = &[1, 2][1..], n: usize = 1) { if n <= 1 { assert!(unsafe { data.as_ptr().sub(n) } == data.as_ptr()); } }
}
