// Iterator adaptors.

struct Map<I, F> { iter: I, f: F }

impl<I, F> Iterator for Map<I, F> {
    fn adcl_step(&mut self) -> _ { self.iter.adcl_step().then(|x| Yielded((self.f)(x))) }
    fn adcl_step_back(&mut self) -> _ { self.iter.adcl_step_back().then(|x| Yielded((self.f)(x))) }
    fn len(&self) -> usize { self.iter.len() }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

struct FilterMap<I, F> { iter: I, f: F }

impl<I, F> Iterator for FilterMap<I, F> {
    fn adcl_step(&mut self) -> _ { self.iter.adcl_step().then(|x| yielded_or((self.f)(x), Skipped)) }
    fn adcl_step_back(&mut self) -> _ { self.iter.adcl_step_back().then(|x| yielded_or((self.f)(x), Skipped)) }
}

struct MapWhile<I, F> { iter: I, f: F }

impl<I, F> Iterator for MapWhile<I, F> {
    fn adcl_step(&mut self) -> _ { self.iter.adcl_step().then(|x| yielded_or((self.f)(x), Finished)) }
}

struct TakeWhile<I, F> { iter: I, test: F, is_done: bool }

impl<I, F> Iterator for TakeWhile<I, F> {
    fn adcl_step(&mut self) -> _ {
        if self.is_done { return Finished; }
        self.iter.adcl_step().then(|x| if (self.test)(&x) { Yielded(x) } else { self.is_done = true; Finished })
    }
}

struct Enumerate<I> { iter: I, count: usize }

impl<I> Iterator for Enumerate<I> {
    fn adcl_step(&mut self) -> _ {
        self.iter.adcl_step().then(|x| Yielded((mem_replace(&mut self.count, self.count + 1), x)))
    }
    fn adcl_step_back(&mut self) -> _ { self.iter.adcl_step_back().then(|x| Yielded((self.count + self.iter.len(), x))) }
    fn len(&self) -> usize { self.iter.len() }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

struct Zip<A, B> { left: A, right: B }

impl<A, B> Iterator for Zip<A, B> {
    fn adcl_step(&mut self) -> _ {
        // The real one may see that the right side has ended, and then leaves the left one alone.
        if has_effects(&self.left) && any::<bool>() {
            let Some(y) = self.right.next() else { return Finished };
            return yielded_or(self.left.next().map(|x| (x, y)), Finished);
        }
        self.left.adcl_step().then(|x| yielded_or(self.right.next().map(|y| (x, y)), Finished))
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.left.len() > self.right.len() { self.left.next_back(); return Skipped; }
        if self.right.len() > self.left.len() { self.right.next_back(); return Skipped; }
        yielded_or(self.left.next_back().zip(self.right.next_back()), Finished)
    }
    fn len(&self) -> usize { smaller(self.left.len(), self.right.len()) }
    fn adcl_least(&self) -> _ { smaller(self.left.adcl_least(), self.right.adcl_least()) }
}

struct Chain<A, B> { first: A, second: B, is_past_first: bool, is_past_second: bool }

// A step of an iterator that is never asked again once it has finished.
fn fused(is_past: _, step: _) -> _ {
    if *is_past { return Finished; }
    let step = step();
    *is_past = matches!(step, Finished);
    step
}

impl<A, B> Iterator for Chain<A, B> {
    fn adcl_step(&mut self) -> _ {
        match fused(&mut self.is_past_first, || self.first.adcl_step()) {
            Finished if !self.is_past_second => self.second.adcl_step(),
            step => step,
        }
    }
    fn adcl_step_back(&mut self) -> _ {
        match fused(&mut self.is_past_second, || self.second.adcl_step_back()) {
            Finished if !self.is_past_first => self.first.adcl_step_back(),
            step => step,
        }
    }
    fn adcl_least(&self) -> _ { self.first.adcl_least() + self.second.adcl_least() }
}

struct Rev<I> { iter: I }

impl<I> Iterator for Rev<I> {
    fn adcl_step(&mut self) -> _ { self.iter.adcl_step_back() }
    fn adcl_step_back(&mut self) -> _ { self.iter.adcl_step() }
    fn len(&self) -> usize { self.iter.len() }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

struct Take<I> { iter: I, count: usize }

impl<I> Iterator for Take<I> {
    fn adcl_step(&mut self) -> _ {
        if self.count == 0 { return Finished; }
        let step = self.iter.adcl_step();
        if !matches!(step, Skipped) { self.count -= 1; }
        step
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.count == 0 { return Finished; }
        if self.iter.len() > self.count { self.iter.next_back(); return Skipped; }
        self.count -= 1;
        yielded_or(self.iter.next_back(), Finished)
    }
    fn len(&self) -> usize { smaller(self.iter.len(), self.count) }
    fn adcl_least(&self) -> _ { smaller(self.iter.adcl_least(), exact(self.count)) }
}

struct Skip<I> { iter: I, count: usize, is_lazy: bool }

impl<I> Iterator for Skip<I> {
    fn adcl_step(&mut self) -> _ {
        // The real one may see that nothing is left, and then does not run what it skips.
        if self.is_lazy && self.count > 0 && any::<bool>() { return Finished; }
        match self.iter.adcl_step() {
            Yielded(_) if self.count > 0 => { self.count -= 1; Skipped }
            Finished => { self.count = 0; Finished }
            step => step,
        }
    }
    fn adcl_step_back(&mut self) -> _ { if self.len() > 0 { self.iter.adcl_step_back() } else { Finished } }
    fn len(&self) -> usize { self.iter.len().saturating_sub(self.count) }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

struct StepBy<I> { iter: I, step: usize, wait: usize }

impl<I> Iterator for StepBy<I> {
    fn adcl_step(&mut self) -> _ {
        self.iter.adcl_step().then(|x| {
            if self.wait > 0 { self.wait -= 1; Skipped } else { self.wait = narrow::<usize>(moved(self.step, -1)); Yielded(x) }
        })
    }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

struct Peekable<I> { iter: I, peeked: _ }

impl<I> Iterator for Peekable<I> {
    fn adcl_step(&mut self) -> _ {
        match self.peeked.take() { Some(item) => yielded_or(item, Finished), None => self.iter.adcl_step() }
    }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}

impl<I> Peekable<I> {
    fn peek_mut(&mut self) -> _ { self.peeked.get_or_insert_with(|| self.iter.next()).as_mut() }
    fn peek(&mut self) -> _ { Some(&*self.peek_mut()?) }
    fn next_if(&mut self, test: _) -> _ { if test(self.peek()?) { self.next() } else { None } }
    fn next_if_eq(&mut self, expected: _) -> _ { self.next_if(|x| x == expected) }
}

struct Cycle<I> { original: I, iter: I }

impl<I> Iterator for Cycle<I> {
    fn adcl_step(&mut self) -> _ {
        match self.iter.adcl_step() {
            Finished => { self.iter = self.original.clone(); yielded_or(self.iter.next(), Finished) }
            step => step,
        }
    }
    fn adcl_least(&self) -> _ { endless() }
}

struct Flatten<I> { iter: I, inner: _ }

impl<I> Iterator for Flatten<I> {
    fn adcl_step(&mut self) -> _ {
        match &mut self.inner {
            None => self.iter.adcl_step().then(|x| { self.inner = Some(x.into_iter()); Skipped }),
            Some(inner) => match inner.adcl_step() {
                Finished => { self.inner = None; Skipped }
                step => step,
            },
        }
    }
    fn adcl_least(&self) -> _ { self.iter.adcl_least() }
}
