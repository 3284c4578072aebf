// Iterators over slices, arrays and vectors.

struct Iter<T> { slice: _, index: usize, end: usize, by_value: bool }

fn iterate(slice: _, by_value: bool) -> _ { Iter { slice, index: 0usize, end: len(slice), by_value } }

impl<T> Iter<T> {
    fn adcl_item(&mut self, index: usize) -> _ { if self.by_value { *at(self.slice, index) } else { at(self.slice, index) } }
    fn as_slice(&self) -> _ { &*part(self.slice, self.index, self.len()) }
}

impl<T> Iterator for Iter<T> {
    fn adcl_step(&mut self) -> _ {
        if self.index < self.end { self.index += 1; Yielded(self.adcl_item(self.index - 1)) } else { Finished }
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.index < self.end { self.end -= 1; Yielded(self.adcl_item(self.end)) } else { Finished }
    }
    fn len(&self) -> usize { narrow::<usize>(difference_of(self.end, self.index)) }
    fn count(self) -> usize { self.len() }
    fn last(mut self) -> _ { self.next_back() }
    fn copied(self) -> _ { if self.by_value { self.map(|x| *x) } else { Iter { by_value: true, ..self } } }
    fn enumerate(self) -> _ { Indexed { first: self.index, iter: self } }
    fn skip(mut self, count: usize) -> _ { self.index = narrow::<usize>(smaller(sum_of(self.index, count), exact(self.end))); self }
    fn take(mut self, count: usize) -> _ { self.end = narrow::<usize>(smaller(sum_of(self.index, count), exact(self.end))); self }
    fn position(&mut self, mut test: _) -> _ {
        let first = self.index;
        while let Some(x) = self.next() {
            if test(x) { return Some(narrow::<usize>(difference_of(self.index, first) - 1)); }
        }
        None
    }
}

// `enumerate` without a second counter.
struct Indexed<T> { iter: Iter<T>, first: usize }

impl<T> Iterator for Indexed<T> {
    fn adcl_step(&mut self) -> _ {
        let index = self.iter.index;
        self.iter.adcl_step().then(|x| Yielded((narrow::<usize>(difference_of(index, self.first)), x)))
    }
    fn adcl_step_back(&mut self) -> _ {
        self.iter.adcl_step_back().then(|x| Yielded((narrow::<usize>(difference_of(self.iter.end, self.first)), x)))
    }
    fn len(&self) -> usize { self.iter.len() }
    fn skip(self, count: usize) -> _ { Indexed { iter: self.iter.skip(count), ..self } }
    fn take(self, count: usize) -> _ { Indexed { iter: self.iter.take(count), ..self } }
}

struct Chunks<T> { slice: _, index: usize, end: usize, size: usize }

fn chunked(slice: _, size: usize, end: usize) -> _ { assert!(size != 0); Chunks { slice, index: 0usize, end, size } }

impl<T> Iterator for Chunks<T> {
    fn adcl_step(&mut self) -> _ {
        if self.index >= self.end { return Finished; }
        let (start, count) = (self.index, smaller(self.size, self.end - self.index));
        self.index = known_between(moved(start, count), 0, self.end);
        Yielded(part(self.slice, start, count))
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.index >= self.end { return Finished; }
        let count = (self.end - self.index - 1) % self.size + 1;
        self.end = narrow::<usize>(difference_of(self.end, count));
        Yielded(part(self.slice, self.end, count))
    }
    fn len(&self) -> usize { narrow::<usize>(difference_of(self.end, self.index)).div_ceil(self.size) }
}

struct ChunksExact<T> { slice: _, index: usize, end: usize, size: usize }

fn chunked_exactly(slice: _, size: usize) -> _ { assert!(size != 0); ChunksExact { slice, index: 0usize, end: len(slice), size } }

impl<T> ChunksExact<T> {
    fn into_remainder(self) -> _ { let spare = len(self.slice) % self.size; part(self.slice, difference_of(len(self.slice), spare), spare) }
    fn remainder(&self) -> _ { &*(*self).into_remainder() }
}

impl<T> Iterator for ChunksExact<T> {
    fn adcl_step(&mut self) -> _ {
        let next = sum_of(self.index, self.size);
        if next > self.end { return Finished; }
        Yielded(part(self.slice, mem_replace(&mut self.index, narrow::<usize>(next)), self.size))
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.len() == 0 { return Finished; }
        self.end = narrow::<usize>(exact(self.index) + product_of(self.len() - 1, self.size));
        Yielded(part(self.slice, self.end, self.size))
    }
    fn len(&self) -> usize { narrow::<usize>(difference_of(self.end, self.index)) / self.size }
}

macro_rules! into_iterator {
    ($($ty:ty),*) => {$(
        impl<T> IntoIterator for &$ty {
            fn into_iter(self) -> _ { iterate(self, false) }
        }

        impl<T> IntoIterator for &mut $ty {
            fn into_iter(self) -> _ { iterate(self, false) }
        }

        impl<T> IntoIterator for $ty {
            fn into_iter(self) -> _ { iterate(&self, true) }
        }
    )*};
}

into_iterator!([T], [T; _], Vec<T>);
