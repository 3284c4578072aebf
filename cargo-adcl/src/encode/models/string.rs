// Owned text.

impl String {
    fn new() -> Self { default_value::<String>() }
    fn with_capacity(capacity: usize) -> Self { allocate::<u8>(capacity); String::new() }
    fn reserve(&mut self, more: usize) { allocate::<u8>(sum_of(len(self), more)); }
    fn from_utf8(bytes: _) -> _ { if str_from_utf8(&bytes).is_ok() { Ok(recast::<String>(bytes)) } else { Err(any::<FromUtf8Error>()) } }
    fn as_str(&self) -> &str { self }
    fn into_bytes(self) -> _ { recast::<Vec<u8>>(self) }
    fn into_boxed_str(self) -> _ { Box(recast::<str>(self)) }
    fn to_string(&self) -> Self { *self }
    fn clear(&mut self) { set_len(self, 0); }
    fn push_str(&mut self, text: &str) { append(self, text); }
    fn push(&mut self, character: char) {
        let code = character as u32;
        let more = |shift| 0x80 + (code >> shift) as u8 % 64;
        match character.len_utf8() {
            1 => append(self, &[code as u8]),
            2 => append(self, &[0xc0 + (code >> 6) as u8 % 32, more(0)]),
            3 => append(self, &[0xe0 + (code >> 12) as u8 % 16, more(6), more(0)]),
            _ => append(self, &[0xf0 + (code >> 18) as u8 % 8, more(12), more(6), more(0)]),
        }
    }
    fn pop(&mut self) -> _ { let (start, last) = self.char_indices().next_back()?; set_len(self, start); Some(last) }
    fn truncate(&mut self, count: usize) { if count <= len(self) { assert!(is_boundary(&*self, count)); set_len(self, count); } }
    fn insert_str(&mut self, index: usize, text: &str) { assert!(is_boundary(&*self, index)); replace_part(self, index, 0usize, text); }
    fn insert(&mut self, index: usize, character: char) { self.insert_str(index, &character.to_string()); }
    fn remove(&mut self, index: usize) -> char {
        let character = self[index..].chars().next().unwrap();
        replace_part(self, index, character.len_utf8(), "");
        character
    }
    fn split_off(&mut self, middle: usize) -> Self { let rest = recast::<String>(self[middle..]); set_len(self, middle); rest }
    fn replace_range(&mut self, range: _, text: &str) { let (start, count) = checked_bounds(&**self, range); replace_part(self, start, count, text); }
    fn drain(&mut self, range: _) -> _ { let drained = recast::<String>(self[range]); self.replace_range(range, ""); (&drained).chars() }
    fn retain(&mut self, mut test: _) { for character in self.drain(..) { if test(character) { self.push(character); } } }
    fn capacity(&self) -> usize { any_between(len(self), usize::MAX) }
    fn adcl_append(&mut self, item: _) { if has_type::<char>(item) { self.push(item) } else if has_type::<&char>(item) { self.push(*item) } else { append(self, &item) } }
    fn adcl_separate(&mut self, separator: &str) { self.push_str(separator); }
    fn adcl_expect(&self, items: _) { allocate::<u8>(items.adcl_least()); }
    fn extend(&mut self, items: _) {
        let items = items.into_iter();
        self.adcl_expect(&items);
        for item in items { self.adcl_append(item); }
    }
    fn from_iter(items: _) -> Self { let mut text = String::new(); text.extend(items); text }
    fn from_str(text: &str) -> _ { Ok(text.to_owned()) }
    fn add(mut self, text: &str) -> Self { self.push_str(text); self }
    fn add_assign(&mut self, text: &str) { self.push_str(text); }
}

impl From<&str> for String {
    fn from(text: &str) -> Self { text.to_owned() }
}

impl From<&String> for String {
    fn from(text: &String) -> Self { *text }
}

impl From<char> for String {
    fn from(character: char) -> Self { character.to_string() }
}

impl From<&str> for Vec<u8> {
    fn from(text: &str) -> Self { recast::<Vec<u8>>(text) }
}

impl From<String> for Vec<u8> {
    fn from(text: String) -> Self { text.into_bytes() }
}
