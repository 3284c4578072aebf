//! A lexer's position in its source, packed small for its tokens.

#[derive(Debug, Default, PartialEq)]
pub struct Position {
    pub line: u16,
    pub column: u16,
}

impl Position {
    fn advance(&mut self, character: char) {
        if character == '\n' {
            self.line += 1;
            self.column = 0;
        } else {
            self.column += 1;
        }
    }
}

/// Minified code has very long lines. The helper needs no annotation of its own.
#[adcl::check]
pub fn end_of(source: &str) -> Position {
    let mut position = Position::default();
    source
        .chars()
        .for_each(|character| position.advance(character));
    position
}

pub mod repaired {
    use super::Position;

    #[adcl::check]
    pub fn end_of(source: &str) -> Option<Position> {
        let mut position = Position::default();
        for character in source.chars() {
            if character == '\n' {
                position.line = position.line.checked_add(1)?;
                position.column = 0;
            } else {
                position.column = position.column.checked_add(1)?;
            }
        }
        Some(position)
    }
}
