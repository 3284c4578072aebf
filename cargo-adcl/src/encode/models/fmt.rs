// Formatting. The text is any text. Writing fails only if a `fmt` of the user's says so.

struct Arguments { succeeds: bool }
struct Formatter { has_failed: bool }

#[derive(Debug, PartialEq)]
struct FormatError;

fn outcome(succeeds: bool) -> _ { if succeeds { Ok(()) } else { Err(FormatError) } }

// The interpreter calls these for `format_args!`, `format!` and `println!`.
fn format_arguments(succeeds: bool) -> _ { Arguments { succeeds } }
fn format_string(succeeds: bool) -> String { assert!(succeeds); any::<String>() }
fn format_console(succeeds: bool) { assert!(succeeds); }

impl Formatter {
    fn write_fmt(&mut self, text: _) -> _ { outcome(text.succeeds) }
    fn write_str(&mut self, text: _) -> _ { Ok(()) }
    fn write_char(&mut self, character: _) -> _ { Ok(()) }
    fn pad(&mut self, text: _) -> _ { Ok(()) }
    fn pad_integral(&mut self, is_positive: _, prefix: _, digits: _) -> _ { Ok(()) }
    fn fill(&self) -> char { any::<char>() }
    fn sign_plus(&self) -> bool { any::<bool>() }
    fn alternate(&self) -> bool { any::<bool>() }
    fn width(&self) -> _ { any::<Option<u16>>().map(|width| width as usize) }
    fn precision(&self) -> _ { self.width() }
    fn debug_struct(&mut self, name: _) -> _ { DebugFields { succeeds: true } }
    fn debug_tuple(&mut self, name: _) -> _ { DebugFields { succeeds: true } }
}

// For all the formatting traits.
macro_rules! formatted {
    ($($ty:ty),*) => {$( impl $ty { fn fmt(&self, formatter: _) -> _ { Ok(()) } } )*};
}

formatted!(AnyInt, AnyFloat, bool, char, str);

struct DebugFields { succeeds: bool }

impl DebugFields {
    fn field(&mut self, value: _) -> _ { self.succeeds = self.succeeds && debug(value); self }
    fn finish(&mut self) -> _ { outcome(self.succeeds) }
}

impl DebugFields {
    fn field(&mut self, name: _, value: _) -> _ { self.field(value) }
}

impl String {
    fn write_fmt(&mut self, text: _) -> _ { append(self, &any::<String>()); outcome(text.succeeds) }
    fn write_str(&mut self, text: &str) -> _ { self.push_str(text); Ok(()) }
    fn write_char(&mut self, character: char) -> _ { self.push(character); Ok(()) }
}

impl<T> ToString for &T {
    fn to_string(&self) -> String { (**self).to_string() }
}

impl<T> ToString for &mut T {
    fn to_string(&self) -> String { (**self).to_string() }
}

impl<T> ToString for T {
    fn to_string(&self) -> String { format_string(display(self)) }
}
