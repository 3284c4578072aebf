// Ranges. An inclusive one steps past its end, even past the type's, and so needs no flag.

#[derive(Any, Debug, Default, PartialEq)] struct Range<T> { start: T, end: T }
#[derive(Any, Debug)] struct RangeInclusive<T> { start: T, end: T }
#[derive(Any, Debug, PartialEq)] struct RangeFrom<T> { start: T }
#[derive(Any, Debug, PartialEq)] struct RangeTo<T> { end: T }
#[derive(Any, Debug, PartialEq)] struct RangeToInclusive<T> { end: T }
#[derive(Any, Debug, PartialEq)] struct RangeFull;

fn after(x: _) -> _ { if has_type::<char>(x) && x == 0xd7ff { '\u{e000}' } else { moved(x, 1) } }
fn before(x: _) -> _ { if has_type::<char>(x) && x == 0xe000 { '\u{d7ff}' } else { moved(x, -1) } }

impl<T> Range<T> {
    fn contains(&self, x: _) -> bool { self.start <= x && x < self.end }
    fn is_empty(&self) -> bool { !(self.start < self.end) }
    fn adcl_bounds(self, len: usize) -> _ { (self.start, exact(self.end)) }
}

impl<T> Iterator for Range<T> {
    fn adcl_step(&mut self) -> _ {
        if self.start < self.end { Yielded(mem_replace(&mut self.start, after(self.start))) } else { Finished }
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.start < self.end { self.end = before(self.end); Yielded(self.end) } else { Finished }
    }
    fn len(&self) -> usize { narrow::<usize>(larger(difference_of(self.end, self.start), 0)) }
    fn step_by(self, step: usize) -> _ { stepping(self.start, moved(self.end, -1), step) }
    fn adcl_least(&self) -> _ { larger(difference_of(self.end, self.start), 0) }
}

impl<T> RangeInclusive<T> {
    fn new(start: _, end: _) -> _ { start..=end }
    // The real one stops with its ends equal, whichever way it has gone.
    fn adcl_may_have_stopped(&self) -> bool { has_type::<AnyInt>(self.start) | has_type::<char>(self.start) && self.start == after(self.end) && any::<bool>() }
    fn start(&self) -> _ { if self.adcl_may_have_stopped() { &self.end } else { &self.start } }
    fn end(&self) -> _ { if self.adcl_may_have_stopped() { &self.start } else { &self.end } }
    fn contains(&self, x: _) -> bool { self.start <= x && x <= self.end }
    fn is_empty(&self) -> bool { !(self.start <= self.end) }
    fn adcl_bounds(self, len: usize) -> _ { (self.start, exact(self.end) + 1) }
}

impl<T> Iterator for RangeInclusive<T> {
    fn adcl_step(&mut self) -> _ {
        if self.start <= self.end { Yielded(mem_replace(&mut self.start, after(self.start))) } else { Finished }
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.start <= self.end { Yielded(mem_replace(&mut self.end, before(self.end))) } else { Finished }
    }
    fn len(&self) -> usize { strict::<usize>(larger(difference_of(self.end, self.start) + 1, 0)) }
    fn step_by(self, step: usize) -> _ { stepping(self.start, self.end, step) }
    fn adcl_least(&self) -> _ { larger(difference_of(self.end, self.start) + 1, 0) }
}

impl<T> RangeFrom<T> {
    fn contains(&self, x: _) -> bool { self.start <= x }
    fn adcl_bounds(self, len: usize) -> _ { (self.start, exact(len)) }
}

impl<T> Iterator for RangeFrom<T> {
    fn adcl_step(&mut self) -> _ {
        let next = if has_type::<char>(self.start) { strict::<char>(after(self.start)) } else { self.start + 1 };
        Yielded(mem_replace(&mut self.start, next))
    }
    fn adcl_least(&self) -> _ { endless() }
}

impl<T> RangeTo<T> {
    fn contains(&self, x: _) -> bool { x < self.end }
    fn adcl_bounds(self, len: usize) -> _ { (0usize, exact(self.end)) }
}

impl<T> RangeToInclusive<T> {
    fn contains(&self, x: _) -> bool { x <= self.end }
    fn adcl_bounds(self, len: usize) -> _ { (0usize, exact(self.end) + 1) }
}

impl RangeFull {
    fn adcl_bounds(self, len: usize) -> _ { (0usize, exact(len)) }
}

// `(start..=last).step_by(step)`.
struct RangeSteps<T> { start: T, last: T, step: usize }

fn stepping(start: _, last: _, step: usize) -> _ {
    assert!(step != 0);
    if has_type::<char>(start) { unmodelled::<_>() } else { RangeSteps { start, last, step } }
}

impl<T> Iterator for RangeSteps<T> {
    fn adcl_step(&mut self) -> _ {
        if self.start <= self.last { Yielded(mem_replace(&mut self.start, moved(self.start, self.step))) } else { Finished }
    }
    fn adcl_step_back(&mut self) -> _ {
        if self.start > self.last { return Finished; }
        let item = known_between(moved(self.last, 0 - difference_of(self.last, self.start) % exact(self.step)), self.start, self.last);
        self.last = moved(item, -1);
        Yielded(item)
    }
    fn len(&self) -> usize {
        if self.start > self.last { 0 } else { strict::<usize>(difference_of(self.last, self.start) / exact(self.step) + 1) }
    }
    fn adcl_least(&self) -> _ { larger(difference_of(self.last, self.start), 0) / exact(self.step) + 1 }
}
