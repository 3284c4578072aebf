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
    fn alternate(&self) -> bool { any::<bool>() }
    fn width(&self) -> _ { any::<Option<u16>>().map(|width| width as usize) }
    fn precision(&self) -> _ { self.width() }
    fn debug_struct(&mut self, name: _) -> _ { DebugFields { succeeds: true } }
    fn debug_tuple(&mut self, name: _) -> _ { DebugFields { succeeds: true } }
}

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

impl Vec<u8> {
    fn write_fmt(&mut self, text: _) -> _ { assert!(text.succeeds); append(self, &any::<String>()); Ok(()) }
    fn write_all(&mut self, bytes: &[u8]) -> _ { append(self, bytes); Ok(()) }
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
