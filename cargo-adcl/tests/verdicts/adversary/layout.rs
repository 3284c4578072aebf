//! How values are laid out and passed, and code that the compiler makes.

types! {
    #[derive(Clone, Copy, PartialEq, PartialOrd)] #[repr(align(8))] pub enum Lane { Idle, Busy }
    pub struct Nest<'a, T> { pub value: T, pub next: Option<&'a Nest<'a, Option<T>>> }
    pub enum Grow<'a, T> { Leaf(T), Deeper(&'a Grow<'a, Option<T>>) }
    #[repr(C, packed)] pub struct Packed(pub u8, pub u32);
    pub struct Exposed { data: Vec<u8>, cursor: usize }
    impl Exposed { pub fn new() -> Self { let mut data = vec![0]; Self { cursor: data.as_mut_ptr() as usize, data } } }
    pub struct Window { data: &'static mut [u8], cursor: *mut u8 }
    impl Window { pub fn new() -> Self { let data = vec![0].leak(); Self { cursor: data.as_mut_ptr(), data } } }
    pub struct Twins { first: Box<u8>, second: mem::ManuallyDrop<Box<u8>> }
    impl Twins { pub fn new() -> Self { let first = Box::new(0); Self { second: mem::ManuallyDrop::new(unsafe { ptr::read(&first) }), first } } }
    pub static KEPT: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
    pub static HIDDEN: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
    pub static WAYS: [&&AtomicPtr<u8>; 2] = [&&HIDDEN; 2];
    pub struct Anchored<M> { value: u8, cursor: *mut u8, marker: M }
    impl<M> Anchored<M> { fn anchor(&mut self) -> &mut Self { self.cursor = &raw mut self.value; self } }
    pub union Marker { pinned: std::marker::PhantomPinned, byte: u8 }
}

cases! {
    (x: [Lane; 2] = [Lane::Idle, Lane::Busy]) { assert!(x[1] == Lane::Idle); }
    (x: [Lane; 40] = [Lane::Busy; 40]) { assert!(x[39] == Lane::Idle); }
    (x: &[Lane] = &[Lane::Idle, Lane::Busy]) { if x.len() == 2 { assert!(x[1] == Lane::Idle); } }
    (x: &Lane = &Lane::Busy) { let copy = std::hint::black_box([*x]); assert!(copy[0] == Lane::Idle); }
    (x: &mut [Lane; 2] = &mut [Lane::Busy, Lane::Idle]) { if x[1] == Lane::Idle { x.sort_by_key(|lane| *lane as u8); assert!(x[1] == Lane::Idle); } }
    (x: &Nest<u8> = &Nest { value: 0, next: Some(&Nest { value: Some(77), next: None }) }) { if let Some(inner) = x.next { assert!(inner.value != Some(77)); } }
    (x: Grow<u8> = Grow::Deeper(&Grow::Leaf(Some(7)))) { assert!(!matches!(x, Grow::Deeper(Grow::Leaf(Some(7))))); }
    (x: &Packed = &Packed(0, 1 << 24)) { assert!({ x.1 } != 1 << 24); }
    (x: &mut Exposed = &mut Exposed::new()) { if x.data.first() == Some(&0) && x.cursor != 0 { unsafe { *(x.cursor as *mut u8) = 1 }; assert!(x.data[0] == 0); } }
    (x: &Exposed = &Exposed::new()) { if x.data.first() == Some(&0) && x.cursor != 0 { unsafe { ptr::with_exposed_provenance_mut::<u8>(x.cursor).write_volatile(1) }; assert!(x.data[0] == 0); } }
    (x: &mut Window = &mut Window::new()) { if x.data.first() == Some(&0) && !x.cursor.is_null() { unsafe { *x.cursor = 1 }; assert!(x.data[0] == 0); } }
    (x: &mut Twins = &mut Twins::new()) { *x.first = 0; **x.second = 1; assert!(*x.first == 0); }
    (x: Vec<u8> = { let mut x = vec![0]; KEPT.store(x.as_mut_ptr(), Ordering::SeqCst); x }) { let kept = KEPT.load(Ordering::SeqCst); if x.first() == Some(&0) && !kept.is_null() { unsafe { *kept = 1 }; assert!(x[0] == 0); } }
    (x: Vec<u8> = { let mut x = vec![0]; HIDDEN.store(x.as_mut_ptr(), Ordering::SeqCst); x }, i: usize = 1) { let kept = WAYS[i % 2].load(Ordering::SeqCst); if x.first() == Some(&0) && !kept.is_null() { unsafe { *kept = 1 }; assert!(x[0] == 0); } }
    (x: &mut Anchored<Marker> = Anchored { value: 0, cursor: ptr::null_mut(), marker: Marker { byte: 0 } }.anchor()) { if x.value == 0 && !x.cursor.is_null() { unsafe { *x.cursor = 1 }; assert!(x.value == 0); } }
    (x: &mut Anchored<std::marker::PhantomData<Marker>> = Anchored { value: 0, cursor: ptr::null_mut(), marker: Default::default() }.anchor()) { if x.value == 0 && !x.cursor.is_null() { unsafe { *x.cursor = 1 }; assert!(x.value == 0); } }
    (x: Option<Option<bool>> = Some(None)) { assert!(x != Some(None)); }
    (x: Option<Option<Option<()>>> = Some(Some(None))) { if let Some(Some(inner)) = x { inner.unwrap(); } }
    (x: Option<char> = None) { assert!(unsafe { mem::transmute::<_, u32>(x) } <= char::MAX as u32); }
    (x: Option<Vec<u8>> = None) { x.unwrap(); }
    (x: Option<Option<String>> = Some(None)) { if let Some(inner) = x { inner.unwrap(); } }
    (x: Result<String, u64> = Err(u64::MAX)) { assert!(x != Err(u64::MAX)); }
    (x: Result<Duration, u8> = Err(1)) { x.unwrap(); }
    (x: Option<Duration> = Some(Duration::new(0, 999_999_999))) { assert!(x.is_none_or(|d| d.subsec_nanos() < 999_999_999)); }
    (x: Option<std::cmp::Ordering> = Some(std::cmp::Ordering::Less)) { assert!(x.map_or(0, |o| o as i8) >= 0); }
    (x: Option<NonZero<i64>> = NonZero::new(i64::MIN)) { x.map(|n| -n.get()); }
    (x: Option<NonZero<u128>> = NonZero::new(1 << 64)) { assert!(x.is_none_or(|n| n.get() as u64 != 0)); }
    (x: Option<&[u8]> = Some(&[])) { x.map(|s| s[0]); }
    (x: Result<&u8, Box<i8>> = Err(Box::new(-128))) { if let Err(b) = x { b.abs(); } }
    (x: (u8, u64, i16) = (1, 2, -3)) { assert!(x != (1, 2, -3)); }
    (x: [Option<i8>; 20] = [Some(-1); 20]) { assert!(x[19] != Some(-1)); }
    (x: [[i16; 5]; 5] = [[-9; 5]; 5], i: usize = 4) { assert!(x[i % 5][4] != -9); }
    (x: std::ops::RangeInclusive<u8> = { let mut r = 1..=1; r.next(); r }) { assert!(x.is_empty() == (x.start() > x.end())); }
    (x: std::ops::Bound<i8> = std::ops::Bound::Unbounded) { assert!(x != std::ops::Bound::Unbounded); }
    (x: std::net::IpAddr = std::net::Ipv6Addr::LOCALHOST.into()) { assert!(x.is_ipv4() || !x.is_loopback()); }
    (x: std::borrow::Cow<'static, str> = String::from("a").into()) { assert!(matches!(x, std::borrow::Cow::Borrowed(_))); }
    (x: Rc<Cell<u8>> = Rc::new(Cell::new(3))) { let y = x.clone(); y.set(1); assert!(x.get() != 1); }
    (x: RefCell<u8> = RefCell::new(1)) { let held = x.borrow(); x.replace(2); }
    (n: u8 = 1) { #[repr(i8)] #[derive(Clone, Copy)] enum E { A = -128, B = 127 } let e = if n == 1 { E::A } else { E::B }; assert!(e as i32 > 0); }
    (n: u8 = 1) { #[repr(u64)] enum E { A = u64::MAX, B = 0 } let e = Some(if n == 1 { E::A } else { E::B }); assert!(!matches!(e, Some(E::A))); }
    (n: u8 = 1) { enum E { A(u8), B(u8) } let (a, b) = (E::A(n), if n == 1 { E::B(n) } else { E::A(0) }); assert!(mem::discriminant(&a) == mem::discriminant(&b)); }
    (n: u32 = 1 << 24) { #[repr(C, packed)] struct P(u8, u32, u8); let p = std::hint::black_box(P(0, n, 0)); let bytes: [u8; 6] = unsafe { mem::transmute(p) }; assert!(bytes[4] == 0); }
    (n: u8 = 128) { union U { a: [u8; 2], b: i16 } let mut u = U { b: 0 }; unsafe { u.a[1] = n; assert!(u.b >= 0); } }
    (n: u32 = 0x7fc0_0000) { assert!(!f32::from_bits(n).is_nan()); }
    (x: f32 = -0.0) { assert!(x != 0.0 || x.to_bits() == 0); }
    (x: f64 = f64::NAN) { assert!(x < 0.0 || x >= 0.0); }
    (x: f64 = f64::NAN) { 1.0f64.clamp(x, 2.0); }
    (x: f32 = -1.0) { Duration::from_secs_f32(x); }
    (n: u32 = 16_777_217) { assert!(n as f32 as u32 == n); }
    (n: u8 = 9) { #[repr(C)] struct S(u8, u16, f32); extern "C" fn f(s: S) -> u16 { s.1 } assert!(f(S(0, n.into(), 0.0)) != 9); }
    (n: i8 = -1) { extern "C" fn f(n: i8) -> i8 { n } assert!(std::hint::black_box(f as extern "C" fn(i8) -> i8)(n) >= 0); }
    (n: u8 = 9) { #[repr(align(64))] struct A(u8); let a = [A(0), A(n)]; assert!(a[1].0 != 9 || (&raw const a[1]).addr() - (&raw const a[0]).addr() != 64); }
    (n: u8 = 9) { struct Tail<T: ?Sized>(u8, T); let t: &Tail<[u32]> = &Tail(0, [1, n.into()]); assert!(t.1[1] != 9); }
    (n: u8 = 9) { struct Tail<T: ?Sized>(u8, T); let t: &Tail<dyn Fn() -> u64> = &Tail(0, { let w = u64::from(n); move || w }); assert!((t.1)() != 9); }
    (n: u8 = 9) { let b: Box<dyn fmt::Debug> = if n == 9 { Box::new(0u64) } else { Box::new(0u8) }; assert!(mem::size_of_val(&*b) == 1); }
    (n: u8 = 9) { let b: Box<dyn std::any::Any> = if n == 9 { Box::new(0u64) } else { Box::new(0u8) }; b.downcast::<u8>().unwrap(); }
    (n: u8 = 9) { let b: &dyn std::any::Any = if n == 9 { &0u64 } else { &0u8 }; assert!(!b.is::<u64>()); }
    (n: u8 = 9) { let f: Box<dyn FnOnce() -> u8> = Box::new(move || n); assert!(f() != 9); }
    (n: u8 = 40) { let mut f: Box<dyn Fn() -> u8> = Box::new(|| 0); for _ in 0..n { f = Box::new(move || f() + 1); } assert!(f() < 40); }
    (n: u8 = 40) { fn a() {} fn b() { panic!() } let mut f: fn() = a; for i in 0..n { f(); if i == 35 { f = b; } } }
    (n: u8 = 2) { fn a() {} fn b() { panic!() } static TABLE: [fn(); 3] = [a, a, b]; TABLE[usize::from(n % 3)](); }
    (n: u8 = 2) { static NAMES: [&str; 3] = ["a", "b", ""]; NAMES[usize::from(n % 3)].as_bytes()[0]; }
    (n: u8 = 40) { struct N(u8, Option<&'static N>); static A: N = N(1, Some(&B)); static B: N = N(0, Some(&A)); let mut at = &B; for _ in 0..n { at = at.1.unwrap(); } assert!(n < 40 || at.0 == 1); }
    (n: u8 = 40) { struct N(Option<Box<N>>); let mut list = N(None); for _ in 0..n { list = N(Some(Box::new(list))); } let (mut at, mut count) = (&list, 0); while let Some(next) = &at.0 { at = next; count += 1; } assert!(count < 40); }
    (n: u8 = 40) { fn down(n: u8, sum: &mut u8) { if n > 0 { down(n - 1, sum); *sum += 7; } } down(n, &mut 0); }
    (n: u8 = 41) { fn even(n: u8) -> bool { n == 0 || odd(n - 1) } fn odd(n: u8) -> bool { assert!(n != 0); even(n - 1) } even(n); }
    (n: u8 = 40) { fn walk(n: u8, f: &mut dyn FnMut(u8)) { if n > 0 { walk(n - 1, f) } else { f(n) } } if n > 30 { walk(n, &mut |x| assert!(x > 0)); } }
    (n: u8 = 9) { struct D(u8); impl Drop for D { fn drop(&mut self) { assert!(self.0 != 9) } } let _all: Box<[Option<D>]> = Box::new([None, Some(D(n))]); }
    (n: u8 = 9) { struct D(u8); impl Drop for D { fn drop(&mut self) { assert!(self.0 != 9) } } let _b: Rc<dyn std::any::Any> = Rc::new(D(n)); }
    (n: u8 = 40) { struct D(u8); impl Drop for D { fn drop(&mut self) { assert!(self.0 != 35) } } let mut all = Vec::new(); for i in 0..n { all.push(D(i)); } }
    (n: u8 = 9) { struct D<'a>(&'a Cell<u8>); impl Drop for D<'_> { fn drop(&mut self) { self.0.set(1) } } let c = Cell::new(0); let d = D(&c); if n == 9 { drop(d); } assert!(c.get() == 0); }
    (n: u8 = 9) { use std::task::*; let mut f = std::pin::pin!(async { std::future::ready(()).await; assert!(n != 9) }); let _ = f.as_mut().poll(&mut Context::from_waker(Waker::noop())); }
    (n: u8 = 9) { use std::task::*; let mut f = std::pin::pin!(async {}); let cx = &mut Context::from_waker(Waker::noop()); let _ = f.as_mut().poll(cx); if n == 9 { let _ = f.poll(cx); } }
    (n: u8 = 9) { let cell = OnceCell::new(); if n == 9 { cell.set(1u8).unwrap(); } cell.set(2).unwrap(); }
    (n: u8 = 9) { let lazy = LazyCell::new(|| 1 / (n ^ 9)); let _x = *lazy; }
    (n: u8 = 9) { let once = std::sync::OnceLock::new(); once.get_or_init(|| 1 / (n ^ 9)); }
    (n: u8 = 9) { let lock = std::sync::Mutex::new(0); *lock.lock().unwrap() = n; assert!(*lock.lock().unwrap() != 9); }
    (n: u8 = 9) { let lock = std::sync::Mutex::new(0); let _held = (n == 9).then(|| lock.lock()); lock.try_lock().unwrap(); }
    (n: u8 = 9) { let mut x = 0; std::thread::scope(|s| { s.spawn(|| x = n); }); assert!(x != 9); }
    (n: u8 = 9) { let (to, from) = std::sync::mpsc::channel(); to.send(n).unwrap(); assert!(from.recv() != Ok(9)); }
    (n: u8 = 9) { if n == 9 { std::panic::resume_unwind(Box::new(())); } }
    (n: u8 = 9) { if n == 9 { std::panic::panic_any(1u8); } }
    (n: u8 = 9) { #[track_caller] fn line() -> u32 { std::panic::Location::caller().line() } assert!(n != 9 || line() == 0); }
    (n: u8 = 9) { assert!(n != 9 || std::any::type_name::<u8>().len() != 2); }
    (n: u8 = 9) { let mut x = 0u8; let address = (&raw mut x).expose_provenance(); unsafe { *ptr::with_exposed_provenance_mut::<u8>(address ^ 0) = n }; assert!(x != 9); }
    (n: u8 = 9) { let mut x = 0u16; let tagged = (&raw mut x).map_addr(|a| a | 1); unsafe { *tagged.map_addr(|a| a & !1) = n.into() }; assert!(x != 9); }
    (n: u8 = 9) { let mut x = 0u8; let p = &raw mut x; let mut q = ptr::null_mut::<u8>(); for i in 0..8 { unsafe { ptr::copy((&raw const p).cast::<mem::MaybeUninit<u8>>().add(i), (&raw mut q).cast::<mem::MaybeUninit<u8>>().add(i), 1) } } unsafe { *q = n }; assert!(x != 9); }
    (n: u8 = 9) { let mut x = 0u8; let p = AtomicPtr::new(ptr::null_mut()); p.swap(&raw mut x, Ordering::SeqCst); unsafe { *p.load(Ordering::SeqCst) = n }; assert!(x != 9); }
    (n: u8 = 9) { let mut x = 0u8; unsafe { ptr::write_volatile(&raw mut x, n) }; assert!(x != 9); }
    (n: u8 = 9) { let a = [0u8; 4]; let (left, right) = a.split_at(usize::from(n % 5)); assert!(!ptr::eq(left.as_ptr_range().end, right.as_ptr())); }
    (n: u8 = 9) { let (a, b) = (Vec::<u8>::new(), Vec::<u8>::new()); assert!(n != 9 || a.as_ptr() != b.as_ptr()); }
    (data: &[u8] = &[0; 16]) { let (_, words, _) = unsafe { data.align_to::<u32>() }; assert!(words.is_empty()); }
    (data: &[u32] = &[256]) { if let Some(word) = data.first() { let byte = unsafe { *data.as_ptr().cast::<u8>().add(1) }; assert!(u32::from(byte) == *word & 255); } }
    (data: &[u8] = &[0, 0, 0, 128]) { if data.len() >= 4 { assert!(unsafe { data.as_ptr().cast::<i32>().read_unaligned() } >= 0); } }
    (n: u8 = 200) { let (mut low, mut high) = (0u8, 1u8); for _ in 0..n { (low, high) = (high, low); low ^= high; } assert!(n < 200 || low == high + 7); }
    (n: u32 = 1000) { let (mut a, mut b, mut c, mut d) = (0u8, 0u8, 0u8, 0u8); for i in 0..n { d = c; c = b; b = a; if i == 900 { a = 1; } } assert!(d == 0); }
    (n: u32 = 1000) { let mut seen = None; for i in 0..n { if i == 900 { seen = Some(&n); } } assert!(seen.is_none()); }
    (n: u32 = 1000) { let (mut x, mut y) = (0u32, 0u32); let mut at = &raw mut x; for i in 0..n { unsafe { *at += 1 }; if i == 900 { at = &raw mut y; } } assert!(y == 0); }
    (n: u32 = 1000) { let mut x = 0u8; let mut kept = Vec::new(); let p = &raw mut x; for i in 0..n { if let Some(&q) = kept.last() { unsafe { ptr::write(q, 1) } } if i == 900 { kept.push(p); } } assert!(x == 0); }
}
