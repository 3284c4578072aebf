// Text, as its bytes. That they are UTF-8 is assumed where they are decoded.

fn byte_at(text: _, index: _) -> u8 { *at(text, index) }
fn is_continuation(byte: u8) -> bool { between(byte, 0x80, 0xbf) }

fn is_boundary(text: _, index: usize) -> bool {
    if index == 0 || index >= len(text) { return index <= len(text); }
    if !is_continuation(byte_at(text, index)) { return true; }
    // The character began one to three bytes earlier, and is long enough.
    for distance in 1usize..4 {
        assume(index >= distance);
        let start = narrow::<usize>(difference_of(index, distance));
        if !is_continuation(byte_at(text, start)) {
            assume(decode(text, start, len(text)).1 > distance);
            return false;
        }
    }
    assume(false);
    false
}

// The character that starts at `index`, and its width. It ends by `end`.
fn decode(text: _, index: usize, end: usize) -> (char, usize) {
    let lead = byte_at(text, index);
    if lead < 0x80 { return (lead as char, 1usize); }
    let more = |code, distance| {
        assume(sum_of(index, distance) < end);
        let byte = byte_at(text, moved(index, distance));
        assume(is_continuation(byte));
        code * 64 + exact(byte) - 0x80
    };
    let (code, least, width) = if lead < 0xe0 {
        (more(exact(lead) - 0xc0, 1), 0x80, 2usize)
    } else if lead < 0xf0 {
        (more(more(exact(lead) - 0xe0, 1), 2), 0x800, 3usize)
    } else {
        (more(more(more(exact(lead) - 0xf0, 1), 2), 3), 0x10000, 4usize)
    };
    assume(!is_suspect(text, moved(index, width), false));
    assume(between(code, least, 0x10ffff) & !between(code, 0xd800, 0xdfff));
    (narrow::<char>(known_between(code, 0x80, 0x10ffff)), width)
}

// The same for the character that ends at `end`, and starts no earlier than `first`.
fn decode_back(text: _, first: usize, end: usize) -> (char, usize) {
    let last = byte_at(text, moved(end, -1));
    if last < 0x80 { return (last as char, 1usize); }
    let mut width = 1usize;
    for _ in 0usize..3 {
        if width < difference_of(end, first) && is_continuation(byte_at(text, difference_of(end, width))) { width += 1; }
    }
    let (character, found) = decode(text, narrow::<usize>(difference_of(end, width)), end);
    assume(found == width);
    (character, width)
}

struct CharIndices { text: _, index: usize, end: usize }

impl CharIndices {
    fn as_str(&self) -> _ { part(self.text, self.index, difference_of(self.end, self.index)) }
    fn offset(&self) -> usize { self.index }
}

impl Iterator for CharIndices {
    fn adcl_step(&mut self) -> _ {
        if self.index >= self.end { return Finished; }
        let (index, (character, width)) = (self.index, decode(self.text, self.index, self.end));
        self.index = known_between(moved(index, width), 0, self.end);
        Yielded((index, character))
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.index >= self.end { return Finished; }
        let (character, width) = decode_back(self.text, self.index, self.end);
        self.end = narrow::<usize>(difference_of(self.end, width));
        Yielded((self.end, character))
    }
}

struct Chars { indices: CharIndices }

impl Chars {
    fn as_str(&self) -> _ { self.indices.as_str() }
}

impl Iterator for Chars {
    fn adcl_step(&mut self) -> _ { self.indices.adcl_step().then(|item| Yielded(item.1)) }
    fn adcl_step_back(&mut self) -> _ { self.indices.adcl_step_back().then(|item| Yielded(item.1)) }
    fn last(mut self) -> _ { self.next_back() }
}

impl str {
    fn len(&self) -> usize { len(self) }
    fn is_empty(&self) -> bool { len(self) == 0 }
    fn as_bytes(&self) -> _ { &recast::<[u8]>(self) }
    fn as_ref(&self) -> _ { self }
    fn bytes(&self) -> _ { iterate(self.as_bytes(), true) }
    fn char_indices(&self) -> _ { CharIndices { text: self, index: 0usize, end: len(self) } }
    fn chars(&self) -> _ { Chars { indices: self.char_indices() } }
    fn is_char_boundary(&self, index: usize) -> bool { is_boundary(self, index) }
    fn floor_char_boundary(&self, index: usize) -> usize {
        let mut index = smaller(index, len(self));
        for _ in 0usize..3 { if !is_boundary(self, index) { index -= 1; } }
        assume(is_boundary(self, index));
        index
    }
    fn get(&self, range: _) -> _ { get_in(self, range) }
    fn split_at(&self, middle: usize) -> _ { (&self[..middle], tail(self, middle)) }
    fn split_at_checked(&self, middle: usize) -> _ { split_in(self, middle) }
    fn is_ascii(&self) -> bool { self.as_bytes().is_ascii() }
    fn eq_ignore_ascii_case(&self, other: &str) -> bool { self.as_bytes().eq_ignore_ascii_case(other.as_bytes()) }
    fn parse<F>(&self) -> Result<F, _> { F::from_str(self) }
    fn to_string(&self) -> _ { recast::<String>(self) }
    fn to_owned(&self) -> _ { recast::<String>(self) }
    fn repeat(&self, times: usize) -> _ { repeated(self.to_owned(), times) }
    fn to_lowercase(&self) -> String { any::<String>() }
    fn to_uppercase(&self) -> String { any::<String>() }
    fn to_ascii_lowercase(&self) -> String { let mut text = any::<String>(); set_len(&mut text, len(self)); text }
    fn to_ascii_uppercase(&self) -> String { self.to_ascii_lowercase() }
    fn replace(&self, needle: _, with: _) -> String { for _ in self.split(needle) {} any::<String>() }
}

impl bool {
    fn from_str(text: &str) -> _ {
        match text { "true" => Ok(true), "false" => Ok(false), _ => Err(any::<ParseBoolError>()) }
    }
}

// Beyond ASCII, validity is not modelled.
fn str_from_utf8(bytes: &[u8]) -> _ {
    if bytes.is_ascii() || any::<bool>() { Ok(&recast::<str>(bytes)) } else { Err(any::<Utf8Error>()) }
}
