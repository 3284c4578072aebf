//! Reads inputs as they are written. Whitespace between values is ignored, and `#` starts a comment.

use std::fmt;

use super::{Call, Input, Step, Value};

/// The deepest nest of values or of repetitions.
const MAX_NESTING: usize = 64;

/// Text that is not in the notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotationError {
    pub line: usize,
    pub message: String,
}

impl fmt::Display for NotationError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for NotationError {}

type Read<T> = Result<T, NotationError>;

pub struct Reader<'t> {
    text: &'t str,
    rest: &'t str,
    depth: usize,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            text,
            rest: text,
            depth: 0,
        }
    }

    /// Reads an input, which must end the text.
    pub fn input(&mut self) -> Read<Input> {
        if self.take("calls:") {
            let (first, mut steps) = (self.call()?, Vec::new());
            while !self.is_at_end() {
                steps.push(self.step()?);
            }
            return Ok(Input::Calls(first, steps));
        }
        self.expect("input:")?;
        let (mut values, mut names) = (Vec::new(), Vec::new());
        while !self.is_at_end() {
            names.push(self.name()?);
            self.expect("=")?;
            values.push(self.value()?);
        }
        Ok(Input::Arguments(values, names))
    }

    pub fn is_at_end(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.line();
            self.rest = self.rest.trim_start();
        }
        self.rest.is_empty()
    }

    pub fn take(&mut self, token: &str) -> bool {
        !self.is_at_end()
            && self
                .rest
                .strip_prefix(token)
                .map(|rest| self.rest = rest)
                .is_some()
    }

    pub fn expect(&mut self, token: &str) -> Read<()> {
        if self.take(token) {
            Ok(())
        } else {
            Err(self.error(format!("expected `{token}`")))
        }
    }

    /// The rest of the line.
    pub fn line(&mut self) -> &'t str {
        self.take_while(|c| c != '\n').trim()
    }

    pub fn error(&self, message: impl Into<String>) -> NotationError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        NotationError {
            line: before.matches('\n').count() + 1,
            message: message.into(),
        }
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'t str {
        let (taken, rest) = self
            .rest
            .split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn name(&mut self) -> Read<String> {
        self.take("r#");
        match self.take_while(|c| c.is_alphanumeric() || c == '_') {
            "" => Err(self.error("expected a name or a value")),
            name => Ok(name.into()),
        }
    }

    fn count(&mut self) -> Read<u64> {
        let count = self
            .name()
            .ok()
            .and_then(|digits| digits.replace('_', "").parse().ok());
        count.ok_or_else(|| self.error("expected a count below 2^64"))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("brackets nest more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Reads elements with commas between them, and the closing bracket.
    fn list<T>(&mut self, close: &str, element: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut elements = Vec::new();
        while !self.take(close) {
            elements.push(self.nested(&element)?);
            if !self.take(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(elements)
    }

    /// The path of a function. It may have types in angle brackets, as in `<Ring<u8>>::new`.
    fn callee(&mut self) -> Read<String> {
        self.is_at_end();
        let (mut depth, mut previous) = (0, ' ');
        let path = self.take_while(|next| {
            let is_inside = depth > 0;
            match (std::mem::replace(&mut previous, next), next) {
                (_, '<') => depth += 1,
                ('-', '>') | ('r', '#') => {}
                (_, '>') if is_inside => depth -= 1,
                _ => {
                    return next.is_alphanumeric()
                        || "_:".contains(next)
                        || (is_inside && next != '\n');
                }
            }
            true
        });
        match path {
            "" => Err(self.error("expected a name or a value")),
            path => Ok(path.into()),
        }
    }

    /// Reads code after its opening backtick, and gives it with both of them.
    fn code(&mut self) -> Read<String> {
        let code = self.take_while(|c| c != '`' && c != '\n');
        match self.character() {
            Some(_) => Ok(format!("`{code}`")),
            None => Err(self.error("expected the closing backtick")),
        }
    }

    /// Reads a constructor's call and the steps, after the opening brace.
    fn made(&mut self) -> Read<Value> {
        let first = match self.take("`") {
            true => Call {
                name: self.code()?,
                arguments: Vec::new(),
            },
            false => self.call()?,
        };
        Ok(Value::Made(first, self.steps()?))
    }

    /// Reads steps, and the closing brace.
    fn steps(&mut self) -> Read<Vec<Step>> {
        let mut steps = Vec::new();
        while !self.take("}") {
            steps.push(self.nested(Self::step)?);
        }
        Ok(steps)
    }

    fn call(&mut self) -> Read<Call> {
        let name = self.callee()?;
        self.expect("(")?;
        Ok(Call {
            name,
            arguments: self.list(")", Self::value)?,
        })
    }

    fn step(&mut self) -> Read<Step> {
        if self.is_at_end() || !self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return self.call().map(Step::Call);
        }
        let times = self.count()?;
        self.expect("times")?;
        self.expect("{")?;
        Ok(Step::Repeat(times, self.steps()?))
    }

    fn value(&mut self) -> Read<Value> {
        if self.take("[") {
            return self
                .runs("[", |reader| reader.list("]", Self::value))
                .map(Value::Sequence);
        }
        if self.take("\"") {
            return self
                .runs("\"", |reader| reader.quoted('"'))
                .map(Value::Text);
        }
        if self.take("{") {
            return self.made();
        }
        if self.take("`") {
            return Ok(Value::Record(self.code()?, Vec::new()));
        }
        if self.take("(") {
            return self.list(")", Self::value).map(Value::Tuple);
        }
        if self.take("'") {
            return self
                .quoted('\'')?
                .parse()
                .map(Value::Char)
                .map_err(|_| self.error("expected one character"));
        }
        let word = self
            .rest
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next();
        if self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || matches!(word, Some("inf" | "NaN"))
        {
            return self.number();
        }
        self.record()
    }

    /// Reads `period * times + …`, after the first `open`.
    fn runs<T>(
        &mut self,
        open: &str,
        period: impl Fn(&mut Self) -> Read<T>,
    ) -> Read<Vec<(T, u64)>> {
        let mut runs = Vec::new();
        loop {
            runs.push((
                period(self)?,
                if self.take("*") { self.count()? } else { 1 },
            ));
            if !self.take("+") {
                return Ok(runs);
            }
            self.expect(open)?;
        }
    }

    fn number(&mut self) -> Read<Value> {
        let text = self
            .take_while(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
            .replace('_', "");
        let digits = text.strip_prefix('-').unwrap_or(&text);
        let value = if digits.starts_with("0x") || digits.chars().all(|c| c.is_ascii_digit()) {
            let magnitude = digits
                .strip_prefix("0x")
                .map_or_else(|| digits.parse(), |hex| u128::from_str_radix(hex, 16));
            magnitude.ok().map(|magnitude| Value::Int {
                magnitude,
                negative: magnitude > 0 && digits != text,
            })
        } else {
            text.parse().ok().map(Value::Float)
        };
        value.ok_or_else(|| self.error("expected a number of at most 128 bits"))
    }

    fn record(&mut self) -> Read<Value> {
        let root = if self.take("::") { "::" } else { "" };
        let mut path = root.to_owned() + &self.name()?;
        while self.take("::") {
            path += "::";
            path += &self.name()?;
        }
        let fields = if let Ok(truth) = path.parse() {
            return Ok(Value::Bool(truth));
        } else if self.take("(") {
            (0..)
                .map(|position: usize| position.to_string())
                .zip(self.list(")", Self::value)?)
                .collect()
        } else if self.take("{") {
            self.list("}", |reader| {
                Ok((
                    reader.name()?,
                    reader.expect(":").and_then(|()| reader.value())?,
                ))
            })?
        } else {
            Vec::new()
        };
        Ok(Value::Record(path, fields))
    }

    /// Reads text with Rust's escapes, after its opening `quote`.
    pub fn quoted(&mut self, quote: char) -> Read<String> {
        let mut text = String::new();
        loop {
            text += self.take_while(|c| c != quote && c != '\\' && c != '\n');
            match self.character() {
                Some('\\') => text.push(self.escape().ok_or_else(|| self.error("unknown escape"))?),
                Some(end) if end == quote => return Ok(text),
                _ => return Err(self.error(format!("expected the closing `{quote}`"))),
            }
        }
    }

    fn character(&mut self) -> Option<char> {
        let next = self.rest.chars().next().filter(|&next| next != '\n')?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn escape(&mut self) -> Option<char> {
        let code = match self.character()? {
            'n' => return Some('\n'),
            'r' => return Some('\r'),
            't' => return Some('\t'),
            '0' => return Some('\0'),
            same @ ('\\' | '\'' | '"') => return Some(same),
            'x' => String::from_iter([self.character()?, self.character()?]),
            'u' if self.character()? == '{' => {
                let digits = self.take_while(|c| c.is_ascii_hexdigit());
                (self.character()? == '}').then(|| digits.into())?
            }
            _ => return None,
        };
        char::from_u32(u32::from_str_radix(&code, 16).ok()?)
    }
}
