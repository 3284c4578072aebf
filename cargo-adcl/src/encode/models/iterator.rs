// The methods of `Iterator`. A model implements `adcl_step`, and the user's iterator `next`.

// The interpreter relies on the order of the variants.
enum Step<T> { Finished, Skipped, Yielded(T) }

impl<T> Step<T> {
    fn then(self, f: _) -> _ { match self { Finished => Finished, Skipped => Skipped, Yielded(x) => f(x) } }
}

fn yielded_or(option: _, otherwise: _) -> _ { match option { Some(x) => Yielded(x), None => otherwise } }

// More items than any range has.
fn endless() -> _ { exact(u128::MAX) * 2 }

impl IntoIterator for AnyIterator {
    fn into_iter(self) -> _ { self }
}

impl Iterator for &mut AnyIterator {
    fn adcl_step(&mut self) -> _ { (**self).adcl_step() }
    fn adcl_step_back(&mut self) -> _ { (**self).adcl_step_back() }
    fn adcl_least(&self) -> _ { (**self).adcl_least() }
}

trait DoubleEndedIterator {
    fn adcl_step_back(&mut self) -> _ { yielded_or(DoubleEndedIterator::next_back(self), Finished) }
}

trait Iterator {
    fn adcl_step(&mut self) -> _ { yielded_or(Iterator::next(self), Finished) }
    fn next(&mut self) -> _ {
        loop { match self.adcl_step() { Finished => return None, Yielded(x) => return Some(x), Skipped => {} } }
    }
    fn next_back(&mut self) -> _ {
        loop { match self.adcl_step_back() { Finished => return None, Yielded(x) => return Some(x), Skipped => {} } }
    }
    // The lower end of `size_hint`, or more. A collection's elements need not count, as they fit in memory.
    fn adcl_least(&self) -> _ { exact(promised_items(self)) }
    fn by_ref(&mut self) -> _ { self }

    fn map(self, f: _) -> _ { Map { iter: self, f } }
    fn copied(self) -> _ { self.map(|x| *x) }
    fn cloned(self) -> _ { self.map(|x| (*x).clone()) }
    fn inspect(self, mut f: _) -> _ { self.map(move |x| { f(&x); x }) }
    fn filter_map(self, f: _) -> _ { FilterMap { iter: self, f } }
    fn filter(self, mut test: _) -> _ { self.filter_map(move |x| if test(&x) { Some(x) } else { None }) }
    fn map_while(self, f: _) -> _ { MapWhile { iter: self, f } }
    fn scan(self, mut state: _, mut f: _) -> _ { self.map_while(move |x| f(&mut state, x)) }
    fn take_while(self, test: _) -> _ { TakeWhile { iter: self, test, is_done: false } }
    fn skip_while(self, mut test: _) -> _ {
        let mut skips = true;
        self.filter(move |x| { skips = skips && test(x); !skips })
    }
    fn enumerate(self) -> _ { Enumerate { iter: self, count: 0usize } }
    fn zip(self, other: _) -> _ { Zip { left: self, right: other.into_iter() } }
    fn chain(self, other: _) -> _ { Chain { first: self, second: other.into_iter(), is_past_first: false, is_past_second: false } }
    fn rev(self) -> _ { Rev { iter: self } }
    fn take(self, count: usize) -> _ { Take { iter: self, count } }
    fn skip(self, count: usize) -> _ { Skip { is_lazy: has_effects(&self), iter: self, count } }
    fn step_by(self, step: usize) -> _ { assert!(step != 0); StepBy { iter: self, step, wait: 0usize } }
    fn peekable(self) -> _ { Peekable { iter: self, peeked: None } }
    fn fuse(self) -> _ { self.chain(None) }
    fn cycle(self) -> _ { Cycle { original: self.clone(), iter: self } }
    fn flatten(self) -> _ { Flatten { iter: self, inner: None } }
    fn flat_map(self, f: _) -> _ { self.map(f).flatten() }

    fn for_each(self, mut f: _) { for x in self { f(x); } }
    fn fold(self, mut total: _, mut f: _) -> _ { for x in self { total = f(total, x); } total }
    fn rfold(self, total: _, f: _) -> _ { self.rev().fold(total, f) }
    fn reduce(mut self, f: _) -> _ { let first = self.next()?; Some(self.fold(first, f)) }
    fn try_fold<R>(&mut self, mut total: _, mut f: _) -> R {
        for x in self { total = f(total, x)?; }
        R::adcl_success(total)
    }
    fn try_for_each<R>(&mut self, mut f: _) -> R { for x in self { f(x)?; } R::adcl_success(()) }
    fn count(self) -> usize { self.fold(0usize, |count, _| count + 1) }
    fn last(self) -> _ { assert!(self.adcl_least() < endless()); self.fold(None, |_, x| Some(x)) }
    fn nth(&mut self, n: usize) -> _ { Skip { iter: self, count: n, is_lazy: false }.next() }
    fn nth_back(&mut self, n: usize) -> _ { self.rev().nth(n) }
    fn find_map(&mut self, mut f: _) -> _ { for x in self { if let Some(y) = f(x) { return Some(y); } } None }
    fn find(&mut self, mut test: _) -> _ { for x in self { if test(&x) { return Some(x); } } None }
    fn rfind(&mut self, test: _) -> _ { self.rev().find(test) }
    fn any(&mut self, mut test: _) -> bool { for x in self { if test(x) { return true; } } false }
    fn all(&mut self, mut test: _) -> bool { for x in self { if !test(x) { return false; } } true }
    fn position(&mut self, mut test: _) -> _ { for (i, x) in self.enumerate() { if test(x) { return Some(i); } } None }
    fn rposition(&mut self, mut test: _) -> _ {
        while let Some(x) = self.next_back() { if test(x) { return Some(self.len()); } }
        None
    }
    fn max_by(self, mut compare: _) -> _ { self.reduce(|a, b| if compare(&a, &b).is_gt() { a } else { b }) }
    fn min_by(self, mut compare: _) -> _ { self.reduce(|a, b| if compare(&a, &b).is_gt() { b } else { a }) }
    fn max(self) -> _ { self.max_by(|a, b| a.cmp(b)) }
    fn min(self) -> _ { self.min_by(|a, b| a.cmp(b)) }
    fn max_by_key(self, mut key: _) -> _ { Some(self.map(|x| (key(&x), x)).max_by(|a, b| a.0.cmp(&b.0))?.1) }
    fn min_by_key(self, mut key: _) -> _ { Some(self.map(|x| (key(&x), x)).min_by(|a, b| a.0.cmp(&b.0))?.1) }
    fn eq(self, other: _) -> bool {
        let mut other = other.into_iter();
        // The real one may tell by the lengths alone.
        if (has_effects(&self) || has_effects(&other)) && any::<bool>() { return false; }
        for x in self { if !other.next().is_some_and(|y| x == y) { return false; } }
        other.next().is_none()
    }
    fn ne(self, other: _) -> bool { !Iterator::eq(self, other) }
    fn sum<S>(self) -> S { S::sum(self) }
    fn product<P>(self) -> P { P::product(self) }
    fn collect<C>(self) -> C { C::from_iter(self) }
    fn unzip<A, B>(self) -> (A, B) {
        let (mut left, mut right) = (default_value::<A>(), default_value::<B>());
        left.adcl_expect(&self);
        right.adcl_expect(&self);
        for (a, b) in self { left.adcl_append(a); right.adcl_append(b); }
        (left, right)
    }
    fn partition<C>(self, mut test: _) -> (C, C) {
        let (mut yes, mut no) = (default_value::<C>(), default_value::<C>());
        for x in self { if test(&x) { yes.adcl_append(x) } else { no.adcl_append(x) } }
        (yes, no)
    }
}

impl<T> Option<T> {
    fn adcl_success(value: _) -> _ { Some(value) }
}

impl<T, E> Result<T, E> {
    fn adcl_success(value: _) -> _ { Ok(value) }
}
