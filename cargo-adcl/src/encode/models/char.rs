// Characters, and the ASCII methods that they share with bytes.

#[derive(Any, Debug, Display, PartialEq)]
struct CharTryFromError;

fn between(n: _, low: _, high: _) -> bool { (low <= n) & (n <= high) }

macro_rules! ascii {
    ($($ty:ty)*) => {$(
        impl $ty {
            fn is_ascii(&self) -> bool { *self < 128 }
            fn is_ascii_digit(&self) -> bool { between(*self, '0', '9') }
            fn is_ascii_lowercase(&self) -> bool { between(*self, 'a', 'z') }
            fn is_ascii_uppercase(&self) -> bool { between(*self, 'A', 'Z') }
            fn is_ascii_alphabetic(&self) -> bool { self.is_ascii_lowercase() | self.is_ascii_uppercase() }
            fn is_ascii_alphanumeric(&self) -> bool { self.is_ascii_alphabetic() | self.is_ascii_digit() }
            fn is_ascii_hexdigit(&self) -> bool { self.is_ascii_digit() | between(*self, 'a', 'f') | between(*self, 'A', 'F') }
            fn is_ascii_graphic(&self) -> bool { between(*self, '!', '~') }
            fn is_ascii_punctuation(&self) -> bool { self.is_ascii_graphic() & !self.is_ascii_alphanumeric() }
            fn is_ascii_whitespace(&self) -> bool { (*self == 32) | between(*self, 9, 10) | between(*self, 12, 13) }
            fn is_ascii_control(&self) -> bool { (*self < 32) | (*self == 127) }
            fn to_ascii_lowercase(&self) -> Self { if self.is_ascii_uppercase() { moved(*self, 32) } else { *self } }
            fn to_ascii_uppercase(&self) -> Self { if self.is_ascii_lowercase() { moved(*self, -32) } else { *self } }
            fn make_ascii_lowercase(&mut self) { *self = (*self).to_ascii_lowercase(); }
            fn make_ascii_uppercase(&mut self) { *self = (*self).to_ascii_uppercase(); }
            fn eq_ignore_ascii_case(&self, other: &Self) -> bool { self.to_ascii_lowercase() == other.to_ascii_lowercase() }
        }
    )*};
}

ascii!(u8 char);

impl char {
    // Beyond ASCII, the tables of Unicode are not modelled.
    fn adcl_class(self, in_ascii: bool) -> bool { if self < 128 { in_ascii } else { any::<bool>() } }
    fn is_alphabetic(self) -> bool { self.adcl_class(self.is_ascii_alphabetic()) }
    fn is_alphanumeric(self) -> bool { self.adcl_class(self.is_ascii_alphanumeric()) }
    fn is_numeric(self) -> bool { self.adcl_class(self.is_ascii_digit()) }
    fn is_lowercase(self) -> bool { self.adcl_class(self.is_ascii_lowercase()) }
    fn is_uppercase(self) -> bool { self.adcl_class(self.is_ascii_uppercase()) }
    fn is_control(self) -> bool { (self < 32) | between(self, 127, 159) }
    fn is_whitespace(self) -> bool {
        matches!(self as u32, 32 | 9..=13 | 0x85 | 0xa0 | 0x1680 | 0x2000..=0x200a | 0x2028..=0x2029 | 0x202f | 0x205f | 0x3000)
    }
    fn is_digit(self, radix: u32) -> bool { self.to_digit(radix).is_some() }
    fn to_digit(self, radix: u32) -> Option<u32> {
        assert!(2 <= radix && radix <= 36);
        let digit = match self as u32 {
            code @ 48..=57 => code - 48,
            code @ 97..=122 if radix > 10 => code - 87,
            code @ 65..=90 if radix > 10 => code - 55,
            _ => return None,
        };
        if digit < radix { Some(digit) } else { None }
    }
    fn from_digit(digit: u32, radix: u32) -> Option<char> {
        assert!(radix <= 36);
        if digit >= radix { None } else { Some(narrow::<char>(if digit < 10 { digit + 48 } else { digit + 87 })) }
    }
    fn from_u32(code: u32) -> Option<char> {
        if code > 0x10ffff || between(code, 0xd800, 0xdfff) { None } else { Some(narrow::<char>(code)) }
    }
    fn len_utf8(self) -> usize { if self < 0x80 { 1 } else if self < 0x800 { 2 } else if self < 0x10000 { 3 } else { 4 } }
    fn len_utf16(self) -> usize { if self < 0x10000 { 1 } else { 2 } }
    fn to_lowercase(self) -> _ { self.adcl_case(self.to_ascii_lowercase()) }
    fn to_uppercase(self) -> _ { self.adcl_case(self.to_ascii_uppercase()) }
    fn adcl_case(self, in_ascii: char) -> _ {
        if self < 128 { Case { first: in_ascii, left: 1usize } } else { Case { first: any::<char>(), left: any_between(1usize, 3usize) } }
    }
    fn to_string(&self) -> String { let mut text = String::new(); text.push(*self); text }
}

// The characters of another case.
#[derive(Debug, Display)]
struct Case { first: char, left: usize }

impl Iterator for Case {
    fn adcl_step(&mut self) -> _ {
        if self.left == 0 { return Finished; }
        self.left -= 1;
        Yielded(mem_replace(&mut self.first, any::<char>()))
    }
    fn len(&self) -> usize { self.left }
}

fn char_from_u32(code: u32) -> _ { char::from_u32(code) }
fn char_from_digit(digit: u32, radix: u32) -> _ { char::from_digit(digit, radix) }

impl From<u8> for char {
    fn from(byte: u8) -> char { byte as char }
}

impl TryFrom<u32> for char {
    fn try_from(code: u32) -> _ { char::from_u32(code).ok_or(CharTryFromError) }
}

impl TryFrom<char> for AnyUnsigned {
    fn try_from(character: char) -> _ { checked::<Self>(character).ok_or(CharTryFromError) }
}
