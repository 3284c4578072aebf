// Vectors and double-ended queues. Running out of memory is outside all verdicts, but asking for
// more than `isize::MAX` bytes at once is a panic, unless the input has already exhausted the memory.

fn allocate<T>(count: _) {
    let (low, high) = size_bounds::<T>();
    if product_of(count, high) > isize::MAX && inputs_fit_in_memory() {
        assert!(product_of(count, low) <= isize::MAX && any::<bool>());
    }
}

fn append(s: _, more: _) {
    let end = len(s);
    overwrite(s, end, more);
    set_len(s, sum_of(end, len(more)));
}

// Removes `count` elements from `start` on, and puts `more` in their place.
fn replace_part(s: _, start: usize, count: usize, more: _) {
    let rest = *tail(s, sum_of(start, count));
    set_len(s, start);
    append(s, more);
    append(s, &rest);
}

fn repeated(mut s: _, times: usize) -> _ {
    let total = product_of(len(s), times);
    assert!(total <= isize::MAX);
    if len(s) == 1 { overwrite(&mut s, 0, &[*at(&s, 0); total]); } else { shuffle(&mut s); }
    set_len(&mut s, total);
    s
}

// The interpreter calls these for `vec![a, b]` and `vec![a; n]`.
fn vec_of(elements: _) -> _ { recast::<Vec<_>>(elements) }
fn vec_of_clones<T>(elements: [T; _]) -> _ { allocate::<T>(len(elements)); vec_of(duplicate(&elements)) }

impl<T> Vec<T> {
    fn new() -> Self { default_value::<Self>() }
    fn with_capacity(capacity: usize) -> Self { allocate::<T>(capacity); Self::new() }
    fn reserve(&mut self, more: usize) { allocate::<T>(sum_of(len(self), more)); }
    fn reserve_exact(&mut self, more: usize) { self.reserve(more); }
    fn shrink_to_fit(&mut self) {}
    fn capacity(&self) -> usize { any_between(len(self), usize::MAX) }
    fn len(&self) -> usize { len(self) }
    fn push(&mut self, value: _) { let end = len(self); set(self, end, value); set_len(self, sum_of(end, 1)); }
    fn adcl_append(&mut self, value: _) { self.push(value); }
    // Makes room for all that an iterator promises. No element has 2³¹ bytes.
    fn adcl_expect(&self, items: _) { let count = items.adcl_least(); if count > u32::MAX { allocate::<T>(count); } }
    // What `join` puts between two pieces is one element, or a slice of them.
    fn adcl_separate(&mut self, separator: _) {
        if has_type::<&T>(separator) { self.push(duplicate(separator)) } else { self.extend_from_slice(separator) }
    }
    fn pop(&mut self) -> _ { let last = *last_in(&*self)?; set_len(self, len(self) - 1); Some(last) }
    fn clear(&mut self) { set_len(self, 0); }
    fn truncate(&mut self, count: usize) { set_len(self, smaller(count, len(self))); }
    fn insert(&mut self, index: usize, value: _) { assert!(index <= len(self)); replace_part(self, index, 0usize, &[value]); }
    fn remove(&mut self, index: usize) -> _ { let old = self[index]; replace_part(self, index, 1usize, &[]); old }
    fn swap_remove(&mut self, index: usize) -> _ {
        let old = self[index];
        set(self, index, *at(&*self, len(self) - 1));
        self.pop();
        old
    }
    fn resize(&mut self, count: usize, value: _) {
        if count > len(self) { allocate::<T>(count); append(self, &[duplicate(&value); count - len(self)]); }
        set_len(self, count);
    }
    fn resize_with(&mut self, count: usize, mut value: _) {
        if count > len(self) { allocate::<T>(count); }
        for _ in len(self)..count { self.push(value()); }
        set_len(self, count);
    }
    fn extend_from_within(&mut self, range: _) { let more = cloned_elements(&self[range]); append(self, &more); }
    fn extend_from_slice(&mut self, more: &[T]) { append(self, &cloned_elements(more)); }
    fn append(&mut self, other: _) { append(self, &*other); set_len(other, 0); }
    fn split_off(&mut self, middle: usize) -> Self { let rest = recast::<Vec<_>>(self[middle..]); set_len(self, middle); rest }
    fn drain(&mut self, range: _) -> _ {
        let (start, count) = checked_bounds(&*self, range);
        let drained = *part(&*self, start, count);
        replace_part(self, start, count, &[]);
        iterate(&drained, true)
    }
    fn retain(&mut self, mut test: _) { for x in self.drain(..) { if test(&x) { self.push(x); } } }
    fn retain_mut(&mut self, mut test: _) { for mut x in self.drain(..) { if test(&mut x) { self.push(x); } } }
    fn dedup(&mut self) { for x in self.drain(..) { if !last_in(&*self).is_some_and(|last| x == last) { self.push(x); } } }
    fn into_boxed_slice(self) -> _ { Box(recast::<[_]>(self)) }
}

impl<T> Extend for Vec<T> {
    fn extend(&mut self, items: _) {
        let items = items.into_iter();
        self.adcl_expect(&items);
        for item in items {
            if has_type::<&T>(item) && !has_type::<T>(item) { self.push(*item) } else { self.push(item) }
        }
    }
}

impl<T> FromIterator for Vec<T> {
    fn from_iter(items: _) -> Self {
        let (items, mut all) = (items.into_iter(), Self::new());
        all.adcl_expect(&items);
        for item in items { all.push(item); }
        all
    }
}

impl<T> From<&[T]> for Vec<T> {
    fn from(s: &[T]) -> Self { s.to_vec() }
}

impl<T> From<[T; _]> for Vec<T> {
    fn from(s: [T; _]) -> Self { recast::<Vec<_>>(s) }
}

#[derive(Any, Pointer, Debug, Default, PartialEq)]
struct VecDeque<T>(Vec<T>);

impl<T> VecDeque<T> {
    fn new() -> Self { default_value::<Self>() }
    fn with_capacity(capacity: usize) -> Self { allocate::<T>(capacity); Self::new() }
    fn push_back(&mut self, value: _) { self.0.push(value); }
    fn push_front(&mut self, value: _) { self.0.insert(0usize, value); }
    fn pop_back(&mut self) -> _ { self.0.pop() }
    fn pop_front(&mut self) -> _ { let (first, rest) = split_first_in(&self.0)?; self.0 = recast::<Vec<_>>(rest); Some(*first) }
    fn remove(&mut self, index: usize) -> _ { if index < len(self.0) { Some(self.0.remove(index)) } else { None } }
    fn front(&self) -> _ { self.0.first() }
    fn front_mut(&mut self) -> _ { self.0.first_mut() }
    fn back(&self) -> _ { self.0.last() }
    fn back_mut(&mut self) -> _ { self.0.last_mut() }
    fn adcl_append(&mut self, value: _) { self.0.push(value); }
    fn from_iter(items: _) -> Self { VecDeque(Vec::<T>::from_iter(items)) }
}

impl<T> IntoIterator for VecDeque<T> {
    fn into_iter(self) -> _ { self.0.into_iter() }
}

impl<T> IntoIterator for &VecDeque<T> {
    fn into_iter(self) -> _ { self.0.iter() }
}

impl<T> From<Vec<T>> for VecDeque<T> {
    fn from(items: Vec<T>) -> Self { VecDeque(items) }
}

impl<T> From<[T; _]> for VecDeque<T> {
    fn from(items: [T; _]) -> Self { VecDeque(recast::<Vec<_>>(items)) }
}

impl<T> From<VecDeque<T>> for Vec<T> {
    fn from(queue: VecDeque<T>) -> Self { queue.0 }
}
