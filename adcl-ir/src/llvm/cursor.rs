//! Splits one line of IR into its words.

/// The rest of a line. Each method skips the spaces in front of what it reads.
#[derive(Clone, Copy)]
pub struct Cursor<'t>(pub &'t str);

impl<'t> Cursor<'t> {
    pub fn peek(&mut self) -> Option<char> {
        self.0 = self.0.trim_start();
        self.0.chars().next()
    }

    /// Skips `text`, if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        self.expect(text).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Option<()> {
        self.0 = self.0.trim_start().strip_prefix(text)?;
        Some(())
    }

    /// A keyword, a number or a bare name. It is empty if none comes next.
    pub fn word(&mut self) -> &'t str {
        let text = self.0.trim_start();
        let is_part = |byte: u8| byte.is_ascii_alphanumeric() || b"_.$-+".contains(&byte);
        let end = text.bytes().position(|byte| !is_part(byte));
        let (word, rest) = text.split_at(end.unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    pub fn next_word(&self) -> &'t str {
        { *self }.word()
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.next_word() == word && self.eat(word)
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Option<T> {
        self.word().parse().ok()
    }

    /// The text between quotes, with its escapes as they are. A quote within is always `\22`.
    pub fn quoted(&mut self) -> Option<&'t str> {
        self.expect("\"")?;
        let (text, rest) = self.0.split_once('"')?;
        self.0 = rest;
        Some(text)
    }

    /// The name after a `%` or an `@`, or that of a label.
    pub fn name(&mut self) -> Option<&'t str> {
        match self.peek()? {
            '"' => self.quoted(),
            _ => Some(self.word()).filter(|word| !word.is_empty()),
        }
    }

    /// The text between a `(` and its `)`.
    pub fn parenthesised(&mut self) -> Option<&'t str> {
        self.expect("(")?;
        let (mut depth, mut is_quoted) = (0, false);
        for (at, byte) in self.0.bytes().enumerate() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'(' => depth += 1,
                b')' if depth > 0 => depth -= 1,
                b')' => {
                    let inside = &self.0[..at];
                    self.0 = &self.0[at + 1..];
                    return Some(inside);
                }
                _ => {}
            }
        }
        None
    }

    /// Skips one attribute, such as `noundef`, `align 8` or `range(i8 0, 2)`, and gives its name.
    pub fn attribute(&mut self) -> Option<(&'t str, &'t str)> {
        let name = Some(self.word()).filter(|name| !name.is_empty())?;
        let argument = match name {
            _ if self.0.starts_with('(') => self.parenthesised()?,
            "align" => self.word(),
            _ => "",
        };
        Some((name, argument))
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Some(items)
    }
}

/// The bytes of a quoted text, in which `\\` is a backslash and `\0A` a byte.
pub fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let (byte, length) = match escaped.starts_with('\\') {
            true => (b'\\', 1),
            false => (u8::from_str_radix(escaped.get(..2)?, 16).ok()?, 2),
        };
        bytes.push(byte);
        rest = &escaped[length..];
    }
    bytes.extend(rest.bytes());
    Some(bytes)
}
