// The interpreter and the inputs rely on the order of the variants.

#[derive(Any, Debug, Default, PartialEq, PartialOrd)]
enum Option<T> { #[default] None, Some(T) }

impl<T> Option<T> {
    fn is_some(&self) -> bool { matches!(self, Some(_)) }
    fn is_none(&self) -> bool { matches!(self, None) }
    fn is_some_and(self, test: _) -> bool { match self { Some(x) => test(x), None => false } }
    fn is_none_or(self, test: _) -> bool { match self { Some(x) => test(x), None => true } }
    fn unwrap(self) -> _ { match self { None => panic!(), Some(x) => x } }
    fn expect(self, message: _) -> _ { self.unwrap() }
    fn unwrap_or(self, other: _) -> _ { match self { Some(x) => x, None => other } }
    fn unwrap_or_else(self, other: _) -> _ { match self { Some(x) => x, None => other() } }
    fn unwrap_or_default<U>(self) -> U { match self { Some(x) => x, None => default_value::<U>() } }
    fn map(self, f: _) -> _ { match self { Some(x) => Some(f(x)), None => None } }
    fn map_or(self, other: _, f: _) -> _ { match self { Some(x) => f(x), None => other } }
    fn map_or_else(self, other: _, f: _) -> _ { match self { Some(x) => f(x), None => other() } }
    fn inspect(self, f: _) -> _ { if let Some(x) = &self { f(x); } self }
    fn ok_or(self, error: _) -> _ { match self { Some(x) => Ok(x), None => Err(error) } }
    fn ok_or_else(self, error: _) -> _ { match self { Some(x) => Ok(x), None => Err(error()) } }
    fn and(self, other: _) -> _ { match self { Some(_) => other, None => None } }
    fn and_then(self, f: _) -> _ { match self { Some(x) => f(x), None => None } }
    fn filter(self, test: _) -> _ { match self { Some(x) if test(&x) => Some(x), _ => None } }
    fn or(self, other: _) -> _ { match self { Some(x) => Some(x), None => other } }
    fn or_else(self, other: _) -> _ { match self { Some(x) => Some(x), None => other() } }
    fn xor(self, other: _) -> _ { match (self, other) { (Some(x), None) | (None, Some(x)) => Some(x), _ => None } }
    fn zip(self, other: _) -> _ { Some((self?, other?)) }
    fn flatten(self) -> _ { self? }
    fn transpose(self) -> _ { match self { Some(result) => result.map(Some), None => Ok(None) } }
    fn copied(self) -> _ { Some(*self?) }
    fn cloned(self) -> _ { Some((*self?).clone()) }
    fn as_ref(&self) -> _ { match self { Some(x) => Some(x), None => None } }
    fn as_mut(&mut self) -> _ { match self { Some(x) => Some(x), None => None } }
    fn as_deref(&self) -> _ { match self { Some(x) => Some(&**x), None => None } }
    fn as_deref_mut(&mut self) -> _ { match self { Some(x) => Some(&mut **x), None => None } }
    fn take(&mut self) -> _ { mem_replace(self, None) }
    fn take_if(&mut self, test: _) -> _ { if self.as_mut().is_some_and(test) { self.take() } else { None } }
    fn unzip(self) -> _ { match self { Some((a, b)) => (Some(a), Some(b)), None => (None, None) } }
    fn replace(&mut self, value: _) -> _ { mem_replace(self, Some(value)) }
    fn insert(&mut self, value: _) -> _ { *self = Some(value); self.as_mut().unwrap() }
    fn get_or_insert(&mut self, value: _) -> _ { self.get_or_insert_with(|| value) }
    fn get_or_insert_with(&mut self, value: _) -> _ { match self { Some(x) => x, None => self.insert(value()) } }
    fn iter(&self) -> _ { Once { item: self.as_ref() } }
    fn iter_mut(&mut self) -> _ { Once { item: self.as_mut() } }
}

impl<T> IntoIterator for Option<T> {
    fn into_iter(self) -> _ { Once { item: self } }
}

impl<T> IntoIterator for &Option<T> {
    fn into_iter(self) -> _ { self.iter() }
}

impl<C> FromIterator for Option<C> {
    fn from_iter(items: _) -> _ {
        let mut all = default_value::<C>();
        for item in items { all.adcl_append(item?); }
        Some(all)
    }
}

impl<S> Sum for Option<S> {
    fn sum(items: _) -> _ { let mut sum = zero::<S>(); for item in items { sum = sum + item?; } Some(sum) }
}
