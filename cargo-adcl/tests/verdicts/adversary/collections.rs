//! Collections whose memory moves, is shared, or is written in loops.

cases! {
    (at: bool = true, v: Option<Box<Vec<u8>>> = Some(Box::new(vec![7]))) { if v.is_some() { let mut w = if at { Vec::new() } else { *v.take().unwrap() }; w.push(2); assert!(v.is_none_or(|v| v.first() != Some(&7))); } }
    (at: bool = false) { let mut v = vec![vec![7u8], Vec::new()]; v[usize::from(!at)].push(2); assert!(v[0][0] != 7 || at); }
    (at: bool = true) { let (mut a, mut b) = (vec![7u8], Vec::new()); (if at { &mut b } else { &mut a }).push(2); assert!(a[0] != 7 || !at); }
    (at: bool = true) { let mut v = [vec![7u8], Vec::new()]; v[usize::from(at)].extend([2, 3]); assert!(v[0][0] != 7 || !at); }
    (at: bool = true) { let v = [vec![7u8], Vec::new()]; assert!(v[usize::from(at)].as_ptr() == v[0].as_ptr()); }
    (at: bool = true) { let v = [vec![7u8], Vec::new()]; assert!(v[usize::from(at)].as_ptr().addr().wrapping_sub(v[0].as_ptr().addr()) == 0); }
    (at: bool = true) { let mut v = [vec![7u8], Vec::new()]; let mut w = mem::take(&mut v[usize::from(at)]); w.push(2); assert!(!at || v[0][0] != 7); }
    (n: u8 = 40) { let (mut a, mut b) = (Vec::new(), Vec::new()); for i in 0..n { a.push(i); mem::swap(&mut a, &mut b); } assert!(n < 40 || a[0] == b[0]); }
    (n: u8 = 40) { let mut v = vec![vec![0u8]; 2]; for _ in 0..n { v[1].push(1); } assert!(v[1].len() < 40); }
    (n: u8 = 40) { let mut v = vec![vec![0u8], vec![]]; for _ in 0..n { v.swap(0, 1); } assert!(n < 40 || v[0].is_empty()); }
    (n: u8 = 33) { let (mut a, mut b) = (vec![1u8], vec![2u8]); for _ in 0..n { mem::swap(&mut a, &mut b); } assert!(n < 30 || a[0] == 1); }
    (n: u8 = 33) { let mut all = Vec::new(); for i in 0..n { all.push(Box::new(i)); } if n > 30 { assert!(*all[0] == *all[30]); } }
    (n: u8 = 33) { let mut last = Box::new(0u8); let mut before = Box::new(0u8); for i in 0..n { before = mem::replace(&mut last, Box::new(i)); } assert!(n < 30 || *before == *last); }
    (n: u8 = 33) { let mut all: Vec<Vec<u8>> = Vec::new(); for _ in 0..n { all.push(vec![0]); } if n > 30 { all[0][0] = 1; assert!(all[1][0] == 1); } }
    (n: u8 = 33) { let shared = Rc::new(Cell::new(0u8)); let mut all = Vec::new(); for _ in 0..n { all.push(shared.clone()); } if n > 30 { all[7].set(1); assert!(shared.get() == 0); } }
    (n: u8 = 33) { let shared = Rc::new(0u8); let mut all = Vec::new(); for _ in 0..n { all.push(shared.clone()); } assert!(Rc::strong_count(&shared) < 30); }
    (n: u8 = 2) { let strong = Rc::new(n); let weak = Rc::downgrade(&strong); if n == 2 { drop(strong); } weak.upgrade().unwrap(); }
    (n: u8 = 2) { let mut a = Rc::new(1u8); let b = a.clone(); *Rc::make_mut(&mut a) = n; assert!(*a == *b); }
    (n: u8 = 2) { let a = std::sync::Arc::new(n); let b = (n == 2).then(|| a.clone()); std::sync::Arc::try_unwrap(a).unwrap(); }
    (n: u8 = 9) { let mut q = VecDeque::with_capacity(4); for i in 0..n { q.push_front(i); } assert!(q.back() == q.front()); }
    (n: u8 = 3) { let mut q = VecDeque::from([1u8, 2, 3, 4]); q.pop_front(); q.push_back(5); q.push_back(n); assert!(q[4] != 3); }
    (n: u8 = 3) { let mut q = VecDeque::from([1u8, 2, 3]); q.rotate_left(usize::from(n % 4)); q.push_front(9); assert!(q.make_contiguous()[1] != 1 || n == 0); }
    (q: VecDeque<u8> = VecDeque::from([1, 2])) { assert!(q.front() == q.back()); }
    (q: VecDeque<u8> = { let mut q = VecDeque::with_capacity(4); q.push_back(1); q.push_front(2); q }) { assert!(q.as_slices().1.is_empty()); }
    (v: Vec<u8> = Vec::with_capacity(5)) { assert!(v.capacity() == v.len()); }
    (n: u8 = 7) { let mut heap = BinaryHeap::from([3u8, 5]); heap.push(n); assert!(heap.pop() == Some(5)); }
    (n: u8 = 7) { let mut map = BTreeMap::new(); map.insert(7u8, 1u8); map.insert(n, 2); assert!(map.len() == 2); }
    (n: u8 = 7) { let set = BTreeSet::from([1u8, 9]); set.range(n..5).count(); }
    (n: u8 = 7) { let mut list = LinkedList::new(); list.push_back(1u8); list.push_front(n); assert!(list.pop_front() != Some(7)); }
    (n: u8 = 7) { let map = HashMap::from([(1u8, 2u8)]); let _ = map[&n]; }
    (n: u8 = 7) { let set: HashSet<u8> = [7, n].into_iter().collect(); assert!(set.len() == 2); }
    (n: u8 = 7) { let mut text = std::borrow::Cow::Borrowed(&[1u8][..]); if n == 7 { text.to_mut()[0] = 2; } assert!(text[0] == 1); }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let first = v[0]; v.remove(0); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let second = v[1]; v.insert(0, 5); assert!(v[1] == second); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let first = v[0]; v.swap_remove(0); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let first = v[0]; v.reverse(); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let first = v[0]; v.rotate_left(1); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let first = v[0]; v.copy_within(1.., 0); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![2, 1]) { if v.len() > 1 { let first = v[0]; v.select_nth_unstable(0); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![2, 1]) { if v.len() > 1 { let first = v[0]; v.sort_by_cached_key(|x| *x); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1, 1]) { let old = v.len(); v.dedup(); assert!(v.len() == old); }
    (v: Vec<u8> = vec![1]) { if let Some(&first) = v.first() { v.splice(..0, [9]); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1]) { if let Some(&first) = v.first() { v.clear(); v.resize(1, 0); assert!(v[0] == first); } }
    (v: Vec<u8> = vec![1]) { if let Some(&first) = v.first() { let w: Vec<u8> = v.into_iter().map(|x| x ^ 1).collect(); assert!(w[0] == first); } }
    (v: Vec<u16> = vec![256]) { if let Some(&first) = v.first() { let w: Vec<u8> = v.into_iter().map(|x| x as u8).collect(); assert!(u16::from(w[0]) == first); } }
    (v: Vec<u8> = vec![1, 2]) { if v.len() > 1 { let tail = v.split_off(1); assert!(tail[0] == v[0]); } }
    (v: Vec<u8> = vec![1]) { if !v.is_empty() { let mut copy = v.clone(); copy[0] = 0; assert!(v[0] == 0); } }
    (v: Vec<u8> = vec![1]) { if !v.is_empty() { v.shrink_to_fit(); v.reserve_exact(99); assert!(v.into_boxed_slice()[0] == 0); } }
    (v: Vec<Vec<u8>> = vec![vec![], vec![1]]) { if v.len() > 1 { assert!(v[0].len() == v[1].len()); } }
    (v: Vec<Vec<u8>> = vec![vec![1], vec![1]], i: usize = 1) { if v.len() > i && !v[0].is_empty() { v[i].clear(); assert!(v[0].is_empty()); } }
    (v: Vec<Vec<u8>> = vec![vec![1]], i: usize = 0) { if v.len() > i && !v[0].is_empty() { v[i].clear(); let _ = v[0][0]; } }
    (v: Vec<Vec<u8>> = vec![vec![1]], i: usize = 0) { if v.len() > i && !v[0].is_empty() && !v[i].is_empty() { v[0][0] = 1; v[i][0] = 2; assert!(v[0][0] == 1); } }
    (v: Vec<Box<u8>> = vec![Box::new(0)], i: usize = 0, j: usize = 0) { if v.len() > i && v.len() > j { *v[i] = 1; *v[j] = 2; assert!(*v[i] == 1); } }
    (v: Vec<Box<u8>> = vec![Box::new(0), Box::new(0)], i: usize = 0, j: usize = 1) { if v.len() > i && v.len() > j { *v[i] = 1; *v[j] = 2; assert!(*v[i] == 2); } }
    (v: Vec<String> = vec!["a".into(), String::new()]) { let mut last = None; for text in &v { assert!(last.is_none() || last == Some(text.len())); last = Some(text.len()); } }
    (v: Vec<Option<u8>> = vec![Some(1), None]) { if let [Some(_), .., last] = v[..] { last.unwrap(); } }
    (v: Vec<(u8, u32)> = vec![(1, 2), (3, 4)]) { if v.len() > 1 && v[0] == (1, 2) { v[0].0 = 9; assert!(v[0].1 != 2 || v[1].0 == 9); } }
    (v: Vec<[u8; 3]> = vec![[1, 2, 3], [4, 5, 6]]) { let flat = v.as_flattened(); if flat.len() > 3 { assert!(flat[3] == v[0][0]); } }
    (v: Vec<()> = vec![(); 3]) { assert!(v.iter().count() != 3); }
    (n: usize = usize::MAX) { let mut v: Vec<()> = Vec::new(); unsafe { v.set_len(n) }; v.push(()); }
    (v: &mut [u8] = &mut [0; 40]) { for i in 1..v.len() { v[i] = v[i - 1].wrapping_add(1); } if v.len() > 35 { assert!(v[35] == v[34]); } }
    (n: u8 = 99) { let mut a = [0u8; 100]; for i in 0..usize::from(n).min(99) { a[i + 1] = a[i] + 1; } assert!(a[99] < 90); }
    (n: u8 = 99) { let mut a = [0u16; 100]; for i in 0..usize::from(n).min(100) { unsafe { *a.as_mut_ptr().cast::<u8>().add(2 * i + 1) = 1 }; } assert!(a[50] <= 1); }
    (n: u8 = 99) { let mut a = [[0u8; 3]; 100]; for row in a.iter_mut().take(n.into()) { row[1] = 200; } assert!(a[70][1] < 100); }
    (n: u8 = 99) { let mut a = vec![-1i8; 100]; for x in a.iter_mut().take(n.into()) { *x = 1; } assert!(a[70] as u8 > 100); }
    (n: u8 = 99) { let mut a = vec![1u32; 100]; for chunk in a.chunks_mut(3).take(n.into()) { chunk.fill(0); } let _ = 1 / a[99]; }
    (n: u8 = 5) { let mut a = [7u8; 600]; let mut b = [0u8; 600]; if n == 5 { mem::swap(&mut a, &mut b); } let _ = 1 / a[599]; }
    (a: &mut [u8] = &mut [1], b: &mut [u8] = &mut [2]) { if a.len() == b.len() && !a.is_empty() { let first = a[0]; a.swap_with_slice(b); assert!(a[0] == first); } }
    (text: String = "b".into()) { if let Some(first) = text.bytes().next() { text.make_ascii_uppercase(); assert!(text.as_bytes()[0] == first); } }
    (text: String = "ab".into()) { if text.len() == 2 && text.is_ascii() { text.replace_range(..1, "é"); assert!(text.len() == 2); } }
    (n: u8 = 200) { let mut text = String::new(); for _ in 0..3 { text.push(n as char); } assert!(text.len() == 3); }
    (parts: Vec<&str> = vec!["a", "b"]) { assert!(parts.join(",").len() == parts.concat().len()); }
    (bytes: Vec<u8> = vec![0]) { std::ffi::CString::new(bytes).unwrap(); }
    (bytes: &[u8] = &[1]) { use std::io::Read; let mut word = [0; 2]; bytes.read_exact(&mut word).unwrap(); }
    (n: u8 = 9) { use std::io::Write; let mut room = [0u8; 4]; let _ = write!(&mut room[..], "{n}"); assert!(room[0] == 0); }
    (n: u8 = 9) { use std::io::Write; let mut sink = Vec::new(); let _ = write!(sink, "{n}"); assert!(sink.is_empty()); }
    (n: u64 = u64::MAX) { use std::io::{Seek, SeekFrom}; let mut cursor = std::io::Cursor::new([0u8]); cursor.set_position(n); cursor.seek(SeekFrom::Current(1)).unwrap(); }
}
