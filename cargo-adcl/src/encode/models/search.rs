// Searching, splitting and trimming text. A needle tells how long its match at one end is.

trait Needle {
    fn adcl_prefix(&mut self, text: _) -> _ {
        if len(text) == 0 { return None; }
        let (character, width) = decode(text, 0usize, len(text));
        if self.adcl_accepts(character) { Some(width) } else { None }
    }
    fn adcl_suffix(&mut self, text: _) -> _ {
        if len(text) == 0 { return None; }
        let (character, width) = decode_back(text, 0usize, len(text));
        if self.adcl_accepts(character) { Some(width) } else { None }
    }
    // The start and the length of the first match.
    fn adcl_find(&mut self, text: _) -> _ {
        for (index, character) in text.char_indices() {
            if self.adcl_accepts(character) { return Some((index, character.len_utf8())); }
        }
        None
    }
    fn adcl_rfind(&mut self, text: _) -> _ {
        for (index, character) in text.char_indices().rev() {
            if self.adcl_accepts(character) { return Some((index, character.len_utf8())); }
        }
        None
    }
}

impl Needle for AnyFn {
    fn adcl_accepts(&mut self, character: char) -> bool { self(character) }
}

impl Needle for [char] {
    fn adcl_accepts(&mut self, character: char) -> bool { self.contains(&character) }
}

impl Needle for char {
    fn adcl_accepts(&mut self, character: char) -> bool { *self == character }
    fn adcl_prefix(&mut self, text: _) -> _ { self.to_string().adcl_prefix(text) }
    fn adcl_suffix(&mut self, text: _) -> _ { self.to_string().adcl_suffix(text) }
    fn adcl_find(&mut self, text: _) -> _ { self.to_string().adcl_find(text) }
    fn adcl_rfind(&mut self, text: _) -> _ { self.to_string().adcl_rfind(text) }
}

// In UTF-8, text that is not empty can match only between boundaries.
fn matched(text: _, start: usize, count: usize) -> _ {
    assume(!is_suspect(text, start, false) & !is_suspect(text, moved(start, count), false));
    (start, count)
}

impl Needle for str {
    fn adcl_prefix(&mut self, text: _) -> _ {
        text.as_bytes().starts_with(self.as_bytes()).then(|| matched(text, 0usize, len(self)).1)
    }
    fn adcl_suffix(&mut self, text: _) -> _ {
        text.as_bytes().ends_with(self.as_bytes()).then(|| matched(text, len(text) - len(self), len(self)).1)
    }
    fn adcl_find(&mut self, text: _) -> _ {
        let last = len(text).checked_sub(len(self))?;
        Some(matched(text, (0usize..=last).find(|start| equal(part(text, *start, len(self)), &*self))?, len(self)))
    }
    fn adcl_rfind(&mut self, text: _) -> _ {
        let last = len(text).checked_sub(len(self))?;
        Some(matched(text, (0usize..=last).rfind(|start| equal(part(text, *start, len(self)), &*self))?, len(self)))
    }
}

fn around(text: _, found: _) -> _ {
    let (start, count) = found?;
    Some((head(text, start), tail(text, sum_of(start, count))))
}

// At most `count` pieces, or any number of them. The last is left out if it is empty and optional.
struct Split<N> { rest: _, needle: N, count: Option<usize>, is_last_optional: bool }

fn splitting(text: _, mut needle: _, count: _, is_last_optional: bool) -> _ {
    // An empty needle matches at each boundary. Only text matches the empty text.
    if needle.adcl_prefix("").is_some() { return unmodelled::<_>(); }
    Split { rest: Some(text), needle, count, is_last_optional }
}

impl<N> Split<N> {
    // Counts a piece, and tells whether it must be the last.
    fn adcl_is_last(&mut self) -> bool {
        let Some(count) = &mut self.count else { return false };
        *count = count.saturating_sub(1);
        *count == 0
    }
}

impl<N> Iterator for Split<N> {
    fn adcl_step(&mut self) -> _ {
        let Some(rest) = self.rest.take().filter(|_| self.count != Some(0usize)) else { return Finished };
        match if self.adcl_is_last() { None } else { around(rest, self.needle.adcl_find(rest)) } {
            Some((piece, after)) => { self.rest = Some(after); Yielded(piece) }
            None if self.is_last_optional && len(rest) == 0 => Finished,
            None => Yielded(rest),
        }
    }
    fn adcl_step_back(&mut self) -> _ {
        let Some(rest) = self.rest.take().filter(|_| self.count != Some(0usize)) else { return Finished };
        let piece = match if self.adcl_is_last() { None } else { around(rest, self.needle.adcl_rfind(rest)) } {
            Some((before, piece)) => { self.rest = Some(before); piece }
            None => rest,
        };
        if mem_replace(&mut self.is_last_optional, false) && len(piece) == 0 { Skipped } else { Yielded(piece) }
    }
}

struct Lines { rest: _ }

impl Iterator for Lines {
    fn adcl_step(&mut self) -> _ {
        if len(self.rest) == 0 { return Finished; }
        let Some((line, rest)) = self.rest.split_once('\n') else { return Yielded(mem_replace(&mut self.rest, tail(self.rest, len(self.rest)))) };
        self.rest = rest;
        Yielded(line.strip_suffix('\r').unwrap_or(line))
    }
}

impl str {
    fn starts_with(&self, mut needle: _) -> bool { needle.adcl_prefix(self).is_some() }
    fn ends_with(&self, mut needle: _) -> bool { needle.adcl_suffix(self).is_some() }
    fn strip_prefix(&self, mut needle: _) -> _ { Some(tail(self, needle.adcl_prefix(self)?)) }
    fn strip_suffix(&self, mut needle: _) -> _ { Some(head(self, difference_of(len(self), needle.adcl_suffix(self)?))) }
    fn contains(&self, mut needle: _) -> bool { needle.adcl_find(self).is_some() }
    fn find(&self, mut needle: _) -> _ { Some(needle.adcl_find(self)?.0) }
    fn rfind(&self, mut needle: _) -> _ { Some(needle.adcl_rfind(self)?.0) }
    fn split_once(&self, mut needle: _) -> _ { around(self, needle.adcl_find(self)) }
    fn rsplit_once(&self, mut needle: _) -> _ { around(self, needle.adcl_rfind(self)) }
    fn split(&self, needle: _) -> _ { splitting(self, needle, None, false) }
    fn splitn(&self, count: usize, needle: _) -> _ { splitting(self, needle, Some(count), false) }
    fn split_terminator(&self, needle: _) -> _ { splitting(self, needle, None, true) }
    fn split_inclusive(&self, mut needle: _) -> _ {
        if needle.adcl_prefix("").is_some() { return unmodelled::<_>(); }
        let mut rest = self;
        iter_from_fn(move || {
            if len(rest) == 0 { return None; }
            let end = match needle.adcl_find(rest) { Some((start, count)) => narrow::<usize>(sum_of(start, count)), None => len(rest) };
            Some(head(mem_replace(&mut rest, tail(rest, end)), end))
        })
    }
    fn matches(&self, needle: _) -> _ { self.match_indices(needle).map(|found| found.1) }
    fn match_indices(&self, mut needle: _) -> _ {
        if needle.adcl_prefix("").is_some() { return unmodelled::<_>(); }
        let (text, mut rest) = (self, self);
        iter_from_fn(move || {
            let (start, count) = needle.adcl_find(rest)?;
            let found = (narrow::<usize>(difference_of(len(text), len(rest)) + exact(start)), part(rest, start, count));
            rest = tail(rest, sum_of(start, count));
            Some(found)
        })
    }
    fn rsplit(&self, needle: _) -> _ { self.split(needle).rev() }
    fn rsplitn(&self, count: usize, needle: _) -> _ { self.splitn(count, needle).rev() }
    fn split_whitespace(&self) -> _ { self.split(|c| c.is_whitespace()).filter(|word| len(word) != 0) }
    fn split_ascii_whitespace(&self) -> _ { self.split(|c| c.is_ascii_whitespace()).filter(|word| len(word) != 0) }
    fn lines(&self) -> _ { Lines { rest: self } }
    fn trim_start_matches(&self, mut needle: _) -> _ {
        let mut start = 0usize;
        while let Some(width @ 1..) = needle.adcl_prefix(tail(self, start)) { start = known_between(moved(start, width), 0, len(self)); }
        assume(start <= len(self));
        tail(self, start)
    }
    fn trim_end_matches(&self, mut needle: _) -> _ {
        let mut end = len(self);
        while let Some(width @ 1..) = needle.adcl_suffix(head(self, end)) { end = narrow::<usize>(difference_of(end, width)); }
        assume(end <= len(self));
        head(self, end)
    }
    fn trim_matches(&self, mut needle: _) -> &str {
        // The real one does not ask twice about a single character that is left.
        if has_effects(&needle) { return unmodelled::<&str>(needle); }
        self.trim_start_matches(&mut needle).trim_end_matches(&mut needle)
    }
    fn trim_start(&self) -> _ { self.trim_start_matches(|c| c.is_whitespace()) }
    fn trim_end(&self) -> _ { self.trim_end_matches(|c| c.is_whitespace()) }
    fn trim(&self) -> _ { self.trim_start().trim_end() }
}
