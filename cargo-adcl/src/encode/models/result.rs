// The interpreter and the inputs rely on the order of the variants.

#[derive(Any, Debug, PartialEq, PartialOrd)]
enum Result<T, E> { Ok(T), Err(E) }

impl<T, E> Result<T, E> {
    fn is_ok(&self) -> bool { matches!(self, Ok(_)) }
    fn is_err(&self) -> bool { matches!(self, Err(_)) }
    fn is_ok_and(self, test: _) -> bool { self.ok().is_some_and(test) }
    fn is_err_and(self, test: _) -> bool { self.err().is_some_and(test) }
    fn ok(self) -> _ { match self { Ok(x) => Some(x), Err(_) => None } }
    fn err(self) -> _ { match self { Ok(_) => None, Err(e) => Some(e) } }
    fn unwrap(self) -> _ { match self { Err(_) => panic!(), Ok(x) => x } }
    fn expect(self, message: _) -> _ { self.unwrap() }
    fn unwrap_err(self) -> _ { self.err().unwrap() }
    fn expect_err(self, message: _) -> _ { self.err().unwrap() }
    fn unwrap_or(self, other: _) -> _ { match self { Ok(x) => x, Err(_) => other } }
    fn unwrap_or_else(self, other: _) -> _ { match self { Ok(x) => x, Err(e) => other(e) } }
    fn unwrap_or_default<U>(self) -> U { match self { Ok(x) => x, Err(_) => default_value::<U>() } }
    fn map(self, f: _) -> _ { match self { Ok(x) => Ok(f(x)), Err(e) => Err(e) } }
    fn map_err(self, f: _) -> _ { match self { Ok(x) => Ok(x), Err(e) => Err(f(e)) } }
    fn map_or(self, other: _, f: _) -> _ { self.ok().map_or(other, f) }
    fn map_or_else(self, other: _, f: _) -> _ { match self { Ok(x) => f(x), Err(e) => other(e) } }
    fn inspect(self, f: _) -> _ { if let Ok(x) = &self { f(x); } self }
    fn inspect_err(self, f: _) -> _ { if let Err(e) = &self { f(e); } self }
    fn and(self, other: _) -> _ { match self { Ok(_) => other, Err(e) => Err(e) } }
    fn and_then(self, f: _) -> _ { match self { Ok(x) => f(x), Err(e) => Err(e) } }
    fn or(self, other: _) -> _ { match self { Ok(x) => Ok(x), Err(_) => other } }
    fn or_else(self, f: _) -> _ { match self { Ok(x) => Ok(x), Err(e) => f(e) } }
    fn transpose(self) -> _ { match self { Ok(option) => option.map(Ok), Err(e) => Some(Err(e)) } }
    fn copied(self) -> _ { self.map(|x| *x) }
    fn cloned(self) -> _ { self.map(|x| (*x).clone()) }
    fn as_ref(&self) -> _ { match self { Ok(x) => Ok(x), Err(e) => Err(e) } }
    fn as_mut(&mut self) -> _ { match self { Ok(x) => Ok(x), Err(e) => Err(e) } }
}

impl<T, E> IntoIterator for Result<T, E> {
    fn into_iter(self) -> _ { Once { item: self.ok() } }
}

impl<C, E> FromIterator for Result<C, E> {
    fn from_iter(items: _) -> _ {
        let mut all = default_value::<C>();
        for item in items {
            match item { Ok(x) => all.adcl_append(x), Err(e) => return Err(e) }
        }
        Ok(all)
    }
}

impl<S, E> Sum for Result<S, E> {
    fn sum(items: _) -> _ {
        let mut sum = zero::<S>();
        for item in items {
            match item { Ok(x) => sum = sum + x, Err(e) => return Err(e) }
        }
        Ok(sum)
    }
}
