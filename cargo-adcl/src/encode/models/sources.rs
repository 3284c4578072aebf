// The free functions of `iter`.

struct Once<T> { item: Option<T> }

impl<T> Iterator for Once<T> {
    fn adcl_step(&mut self) -> _ { yielded_or(self.item.take(), Finished) }
    fn adcl_step_back(&mut self) -> _ { self.adcl_step() }
    fn len(&self) -> usize { self.item.is_some() as usize }
}

struct FromFn<F> { f: F }

impl<F> Iterator for FromFn<F> {
    fn adcl_step(&mut self) -> _ { yielded_or((self.f)(), Finished) }
}

struct Repeat<F> { f: F }

impl<F> Iterator for Repeat<F> {
    fn adcl_step(&mut self) -> _ { Yielded((self.f)()) }
    fn adcl_least(&self) -> _ { endless() }
}

fn iter_once(item: _) -> _ { Once { item: Some(item) } }
fn iter_empty() -> _ { Once { item: None } }
fn iter_from_fn(f: _) -> _ { FromFn { f } }
fn iter_repeat_with(f: _) -> _ { Repeat { f } }
fn iter_repeat(item: _) -> _ { iter_repeat_with(move || Clone::clone(&item)) }
fn iter_repeat_n(item: _, count: usize) -> _ { let item = duplicate(&item); (0usize..count).map(move |_| item) }
fn iter_zip(left: _, right: _) -> _ { left.into_iter().zip(right) }

fn iter_successors(mut next: _, mut f: _) -> _ {
    iter_from_fn(move || { let item = next.take()?; next = f(&item); Some(item) })
}
