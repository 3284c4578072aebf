// Slices and arrays. The free functions serve for shared and for mutable ones.

#[derive(Any, Debug, Display)]
struct TryFromSliceError;

// The start and the length of a range that lies in the sequence, on character boundaries.
fn bounds_in(s: _, range: _) -> Option<(usize, usize)> {
    let (start, end) = range.adcl_bounds(len(s));
    if start > end || end > len(s) { return None; }
    let end = narrow::<usize>(end);
    if has_type::<str>(*part(s, 0, 0)) && !(is_boundary(s, start) && is_boundary(s, end)) { return None; }
    Some((start, narrow::<usize>(difference_of(end, start))))
}

// The interpreter calls this for `s[range]`.
fn checked_bounds(s: _, range: _) -> _ {
    if let Some(bounds) = bounds_in(s, range) { return bounds; }
    let (start, end) = range.adcl_bounds(len(s));
    assume((start > end) | (end > len(s)) | is_suspect(s, start, true) | is_suspect(s, end, true));
    panic!()
}

fn get_in(s: _, index: _) -> _ {
    if has_type::<usize>(index) { return if index < len(s) { Some(at(s, index)) } else { None }; }
    let (start, count) = bounds_in(s, index)?;
    Some(part(s, start, count))
}

fn head(s: _, count: _) -> _ { part(s, 0, count) }
fn tail(s: _, start: _) -> _ { part(s, start, difference_of(len(s), start)) }
fn last_in(s: _) -> _ { if len(s) == 0 { None } else { Some(at(s, len(s) - 1)) } }
fn split_in(s: _, middle: _) -> _ { bounds_in(s, ..middle)?; Some((head(s, middle), tail(s, middle))) }
fn split_first_in(s: _) -> _ { Some((get_in(s, 0usize)?, tail(s, 1))) }
fn split_last_in(s: _) -> _ { Some((last_in(s)?, head(s, len(s) - 1))) }
fn any_element(s: _) -> _ { let i = any::<usize>(); assume(i < len(s)); at(s, i) }

fn next_piece(rest: _, test: _) -> _ {
    let slice = rest.take()?;
    let Some(end) = slice.iter().position(test) else { return Some(slice) };
    *rest = Some(tail(slice, moved(end, 1)));
    Some(head(slice, end))
}

fn as_array(s: _) -> _ { recast::<[_; _]>(s) }

// An opaque call, unless cloning the elements runs none of the user's code.
fn cloned_elements(s: _) -> _ { duplicate(&*part(s, 0, len(s))) }

impl<T> [T] {
    fn len(&self) -> usize { len(self) }
    fn is_empty(&self) -> bool { len(self) == 0 }
    fn get(&self, index: _) -> _ { get_in(self, index) }
    fn get_mut(&mut self, index: _) -> _ { get_in(self, index) }
    fn first(&self) -> _ { get_in(self, 0usize) }
    fn first_mut(&mut self) -> _ { get_in(self, 0usize) }
    fn last(&self) -> _ { last_in(self) }
    fn last_mut(&mut self) -> _ { last_in(self) }
    fn split_first(&self) -> _ { split_first_in(self) }
    fn split_first_mut(&mut self) -> _ { split_first_in(self) }
    fn split_last(&self) -> _ { split_last_in(self) }
    fn split_last_mut(&mut self) -> _ { split_last_in(self) }
    fn split_at(&self, middle: usize) -> _ { split_in(self, middle).unwrap() }
    fn split_at_mut(&mut self, middle: usize) -> _ { split_in(self, middle).unwrap() }
    fn split_at_checked(&self, middle: usize) -> _ { split_in(self, middle) }
    fn first_chunk<const N: usize>(&self) -> Option<&[T; N]> { Some(&as_array(get_in(self, ..N as usize)?)) }
    fn split_first_chunk<const N: usize>(&self) -> Option<(&[T; N], _)> {
        let (first, rest) = split_in(self, N as usize)?;
        Some((&as_array(first), rest))
    }
    fn last_chunk<const N: usize>(&self) -> Option<&[T; N]> { Some(&as_array(part(self, len(self).checked_sub(N as usize)?, N as usize))) }
    fn as_ref(&self) -> _ { self }
    fn as_mut(&mut self) -> _ { self }
    fn as_slice(&self) -> _ { self }
    fn as_mut_slice(&mut self) -> _ { self }

    fn iter(&self) -> _ { iterate(self, false) }
    fn iter_mut(&mut self) -> _ { iterate(self, false) }
    fn chunks(&self, size: usize) -> _ { chunked(self, size, len(self)) }
    fn chunks_mut(&mut self, size: usize) -> _ { chunked(self, size, len(self)) }
    fn chunks_exact(&self, size: usize) -> _ { chunked_exactly(self, size) }
    fn chunks_exact_mut(&mut self, size: usize) -> _ { chunked_exactly(self, size) }
    fn rchunks(&self, size: usize) -> _ {
        assert!(size != 0);
        let mut rest = self;
        iter_from_fn(move || {
            if len(rest) == 0 { return None; }
            let middle = len(rest).saturating_sub(size);
            Some(tail(mem_replace(&mut rest, head(rest, middle)), middle))
        })
    }
    fn windows(&self, size: usize) -> _ {
        assert!(size != 0);
        let slice = self;
        (0usize..len(self).saturating_sub(size - 1)).map(move |start| part(slice, start, size))
    }
    fn split(&self, mut test: _) -> _ {
        let mut rest = Some(self);
        iter_from_fn(move || next_piece(&mut rest, &mut test))
    }
    fn splitn(&self, mut count: usize, mut test: _) -> _ {
        let mut rest = Some(self);
        iter_from_fn(move || {
            count = count.checked_sub(1)?;
            if count == 0 { rest.take() } else { next_piece(&mut rest, &mut test) }
        })
    }
    fn chunk_by(&self, mut belongs: _) -> _ {
        let mut rest = self;
        iter_from_fn(move || {
            if len(rest) == 0 { return None; }
            let end = (1usize..len(rest)).find(|i| !belongs(at(rest, *i - 1), at(rest, *i))).unwrap_or(len(rest));
            Some(head(mem_replace(&mut rest, tail(rest, end)), end))
        })
    }

    fn contains(&self, wanted: _) -> bool { self.iter().any(|x| x == wanted) }
    fn starts_with(&self, prefix: &[T]) -> bool { len(prefix) <= len(self) && equal(head(self, len(prefix)), prefix) }
    fn ends_with(&self, suffix: &[T]) -> bool { len(suffix) <= len(self) && equal(tail(self, len(self) - len(suffix)), suffix) }
    fn strip_prefix(&self, prefix: _) -> _ { if self.starts_with(prefix) { Some(tail(self, len(prefix))) } else { None } }
    fn strip_suffix(&self, suffix: _) -> _ { if self.ends_with(suffix) { Some(head(self, len(self) - len(suffix))) } else { None } }
    fn is_ascii(&self) -> bool { self.iter().all(|byte| *byte < 128) }
    fn binary_search(&self, wanted: _) -> _ { self.binary_search_by(|x| x.cmp(wanted)) }
    fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool {
        len(self) == len(other) && other.iter().zip(self).all(|(a, b)| a.eq_ignore_ascii_case(b))
    }
    fn make_ascii_lowercase(&mut self) { for byte in self { byte.make_ascii_lowercase(); } }
    fn make_ascii_uppercase(&mut self) { for byte in self { byte.make_ascii_uppercase(); } }
    fn is_sorted(&self) -> bool { self.windows(2usize).all(|pair| pair[0usize] <= pair[1usize]) }
    fn binary_search_by_key(&self, wanted: _, mut key: _) -> _ { self.binary_search_by(|x| key(x).cmp(wanted)) }
    fn binary_search_by(&self, mut compare: _) -> _ {
        if len(self) == 0 { return Err(0usize); }
        let (mut base, mut size) = (0usize, len(self));
        while size > 1 {
            let middle = known_between(moved(base, size / 2), 0, len(self));
            assume(middle < len(self));
            if !compare(at(self, middle)).is_gt() { base = middle; }
            size -= size / 2;
        }
        assume(base < len(self));
        match compare(at(self, base)) { Equal => Ok(base), Less => Err(base + 1), Greater => Err(base) }
    }
    fn partition_point(&self, mut test: _) -> usize {
        self.binary_search_by(|x| if test(x) { Less } else { Greater }).unwrap_or_else(|index| index)
    }

    fn to_vec(&self) -> _ { recast::<Vec<_>>(cloned_elements(self)) }
    fn to_owned(&self) -> _ { self.to_vec() }
    fn concat<C>(&self) -> C {
        let mut all = default_value::<C>();
        for piece in self { append(&mut all, &cloned_elements(piece)); }
        all
    }
    fn join<C>(&self, separator: _) -> C {
        let mut all = default_value::<C>();
        for (i, piece) in self.iter().enumerate() {
            if i > 0 { all.adcl_separate(separator); }
            append(&mut all, &cloned_elements(piece));
        }
        all
    }
    fn repeat(&self, times: usize) -> _ { allocate::<T>(product_of(len(self), times)); repeated(self.to_vec(), times) }
    fn swap(&mut self, i: usize, j: usize) { let old = self[i]; self[i] = self[j]; self[j] = old; }
    fn fill(&mut self, value: _) { overwrite(self, 0, &[duplicate(&value); len(self)]); }
    fn fill_with(&mut self, mut value: _) { for x in self { *x = value(); } }
    fn copy_from_slice(&mut self, source: &[T]) { assert!(len(self) == len(source)); overwrite(self, 0, source); }
    fn clone_from_slice(&mut self, source: _) { self.copy_from_slice(&cloned_elements(source)); }
    fn copy_within(&mut self, range: _, target: usize) {
        let source = self[range];
        assert!(sum_of(target, len(source)) <= len(self));
        overwrite(self, target, &source);
    }
    fn rotate_left(&mut self, middle: usize) {
        let (front, back) = split_in(&*self, middle).unwrap();
        overwrite(self, 0, back);
        overwrite(self, len(back), front);
    }
    fn rotate_right(&mut self, count: usize) { self.rotate_left(len(self) - count); }
    fn reverse(&mut self) {
        if !is_constant(len(self)) || len(self) > 64 { return shuffle(self); }
        for i in 0usize..len(self) / 2 { self.swap(i, len(self) - 1 - i); }
    }
    fn sort(&mut self) { less(&*self, &*self); shuffle(self); }
    fn sort_unstable(&mut self) { self.sort(); }
    // Any elements may be compared, and the real one may panic if they are in no total order.
    fn sort_by(&mut self, mut compare: _) {
        if has_effects(&compare) { return unmodelled::<()>(self, compare); }
        if len(self) < 2 { return; }
        let (a, b, c) = (any_element(&*self), any_element(&*self), any_element(&*self));
        let order = compare(a, b);
        assert!(order == compare(b, a).reverse() && (order.is_gt() || compare(b, c).is_gt() || compare(a, c).is_le()));
        shuffle(self);
    }
    fn sort_unstable_by(&mut self, compare: _) { self.sort_by(compare); }
    fn sort_by_key(&mut self, mut key: _) { self.sort_by(move |a, b| key(a).cmp(&key(b))); }
    fn sort_unstable_by_key(&mut self, key: _) { self.sort_by_key(key); }
}

impl<T, const N: usize> [T; N] {
    fn map(self, mut f: _) -> _ {
        let mut mapped = [];
        for x in self { append(&mut mapped, &[f(x)]); }
        mapped
    }
}

fn array_from_fn<T, const N: usize>(mut f: _) -> [T; N] {
    let mut cells = [];
    for i in 0usize..N as usize { append(&mut cells, &[f(i)]); }
    set_len(&mut cells, N);
    cells
}

fn slice_from_ref(x: _) -> _ { part(&[*x], 0, 1) }

fn array_of(s: _, count: _) -> _ { let mut array = as_array(s); set_len(&mut array, count); array }

impl<T, const N: usize> TryFrom<&[T]> for [T; N] {
    fn try_from(s: &[T]) -> _ { if len(s) == N { Ok(array_of(s, N)) } else { Err(TryFromSliceError) } }
}

impl<T, const N: usize> TryFrom<&[T]> for &[T; N] {
    fn try_from(s: &[T]) -> _ { if len(s) == N { Ok(&array_of(s, N)) } else { Err(TryFromSliceError) } }
}

impl<T, const N: usize> TryFrom<Vec<T>> for [T; N] {
    fn try_from(s: Vec<T>) -> _ { if len(s) == N { Ok(array_of(s, N)) } else { Err(s) } }
}
