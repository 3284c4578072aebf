// Owning pointers. A shared one is a copy, since nothing modelled can change behind it.

macro_rules! pointers {
    ($($name:ident)*) => {$(
        #[derive(Any, Pointer, Debug, Default, Display, PartialEq, PartialOrd)]
        struct $name<T>(T);

        impl<T> $name<T> {
            fn new(value: _) -> _ { $name(value) }
            fn as_ref(&self) -> _ { &self.0 }
        }
    )*};
}

pointers!(Box Rc Arc);

impl<T> Box<T> {
    fn as_mut(&mut self) -> _ { &mut self.0 }
}

impl<T> Clone for Rc<T> {
    fn clone(&self) -> Self { *self }
}

impl<T> Clone for Arc<T> {
    fn clone(&self) -> Self { *self }
}
