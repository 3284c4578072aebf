//! S-expressions, stored flat in the order of the text.

use rustc_hash::FxHashMap;

use super::error::{ErrorKind, Fault, Reading};
use super::limits::MAX_NESTING;

/// A symbol's number. `x` and `|x|` have the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
enum Token {
    /// Its descendants follow it, up to the node at `end`.
    List {
        end: u32,
    },
    /// A bare word, which may also be a numeral, a keyword or a reserved word.
    Word(Symbol),
    Quoted(Symbol),
    String,
}

/// The limit on size keeps offsets and counts within `u32`.
struct Node {
    token: Token,
    offset: u32,
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    nodes: Vec<Node>,
    names: Vec<&'a str>,
    symbols: FxHashMap<&'a str, Symbol>,
    end: usize,
}

impl<'a> Tree<'a> {
    /// Parses up to the end of the text, or to `(exit)`.
    pub fn parse(text: &'a str) -> Reading<Self> {
        let mut tree = Tree::default();
        let mut open = Vec::new();
        while let Some(start) = skip_blanks(text, tree.end) {
            tree.end = start + 1;
            match text.as_bytes()[start] {
                b'(' if open.len() == MAX_NESTING => {
                    let message = format!("nesting passes the limit of {MAX_NESTING} levels");
                    return Err(ErrorKind::Limit.at(start, message));
                }
                b'(' => {
                    open.push(tree.nodes.len());
                    tree.push(Token::List { end: 0 }, start);
                }
                b')' => {
                    let unmatched = || ErrorKind::Syntax.at(start, "this `)` closes nothing");
                    let list = open.pop().ok_or_else(unmatched)?;
                    tree.nodes[list].token = Token::List {
                        end: tree.nodes.len() as u32,
                    };
                    if open.is_empty() && tree.at(list).head_word() == Some("exit") {
                        break;
                    }
                }
                _ if open.is_empty() => {
                    return Err(ErrorKind::Syntax.at(start, "expected `(` to start a command"));
                }
                _ => tree.atom(text, start)?,
            }
        }
        match open.first() {
            Some(&list) => {
                let message = "the input ends before this `(` is closed";
                Err(tree.at(list).fault(ErrorKind::Syntax, message))
            }
            None => Ok(tree),
        }
    }

    fn atom(&mut self, text: &'a str, start: usize) -> Reading<()> {
        let rest = &text[start..];
        let unclosed = |what| {
            ErrorKind::Syntax.at(
                start,
                format!("the input ends before this {what} is closed"),
            )
        };
        let (token, length) = if let Some(inner) = rest.strip_prefix('|') {
            let length = inner.find('|').ok_or_else(|| unclosed("quoted symbol"))?;
            (Token::Quoted(self.intern(&inner[..length])), length + 2)
        } else if let Some(inner) = rest.strip_prefix('"') {
            // An escaped quote, `""`, reads as two strings. No command looks into one.
            (
                Token::String,
                inner.find('"').ok_or_else(|| unclosed("string"))? + 2,
            )
        } else {
            let ends =
                |byte: u8| is_blank(byte) || matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
            let length = rest.bytes().position(ends).unwrap_or(rest.len());
            (Token::Word(self.intern(&rest[..length])), length)
        };
        self.push(token, start);
        self.end = start + length;
        Ok(())
    }

    fn push(&mut self, token: Token, offset: usize) {
        self.nodes.push(Node {
            token,
            offset: offset as u32,
        });
    }

    fn intern(&mut self, name: &'a str) -> Symbol {
        *self.symbols.entry(name).or_insert_with(|| {
            self.names.push(name);
            Symbol(self.names.len() as u32 - 1)
        })
    }

    fn at(&self, index: usize) -> Expr<'_> {
        Expr { tree: self, index }
    }

    pub fn commands(&self) -> Items<'_> {
        Items {
            tree: self,
            next: 0,
            end: self.nodes.len(),
        }
    }

    pub fn token_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn symbol_count(&self) -> usize {
        self.names.len()
    }

    /// The offset just after the last token.
    pub fn end(&self) -> usize {
        self.end
    }
}

/// Includes the end-of-file mark of DOS.
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0x1A)
}

/// The offset of the next token, if there is one.
fn skip_blanks(text: &str, mut offset: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    loop {
        offset += bytes[offset..].iter().position(|&byte| !is_blank(byte))?;
        offset += match &bytes[offset..] {
            [b';', ..] => bytes[offset..]
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r'))?,
            // Joining files leaves byte-order marks in the middle.
            [0xEF, 0xBB, 0xBF, ..] => 3,
            _ => return Some(offset),
        };
    }
}

/// One S-expression of a tree.
#[derive(Clone, Copy)]
pub(super) struct Expr<'a> {
    tree: &'a Tree<'a>,
    index: usize,
}

impl<'a> Expr<'a> {
    fn token(self) -> Token {
        self.tree.nodes[self.index].token
    }

    pub fn offset(self) -> usize {
        self.tree.nodes[self.index].offset as usize
    }

    pub fn fault(self, kind: ErrorKind, message: impl Into<String>) -> Fault {
        kind.at(self.offset(), message)
    }

    pub fn expected(self, what: &str) -> Fault {
        self.fault(ErrorKind::Syntax, format!("expected {what}"))
    }

    pub fn items(self) -> Option<Items<'a>> {
        let Token::List { end } = self.token() else {
            return None;
        };
        Some(Items {
            tree: self.tree,
            next: self.index + 1,
            end: end as usize,
        })
    }

    /// The items of a list that has exactly `N`.
    pub fn exactly<const N: usize>(self, shape: &str) -> Reading<[Expr<'a>; N]> {
        let mut items = self.items().ok_or_else(|| self.expected(shape))?;
        let mut found = [self; N];
        for slot in &mut found {
            *slot = items.next().ok_or_else(|| self.expected(shape))?;
        }
        items
            .next()
            .map_or(Ok(found), |_| Err(self.expected(shape)))
    }

    /// The text of a bare word.
    pub fn word(self) -> Option<&'a str> {
        matches!(self.token(), Token::Word(_)).then(|| self.name())
    }

    /// The bare word that a list starts with.
    pub fn head_word(self) -> Option<&'a str> {
        self.items()?.next()?.word()
    }

    pub fn symbol(self) -> Option<Symbol> {
        let literal = |c: char| c.is_ascii_digit() || c == '#' || c == ':';
        match self.token() {
            Token::Word(_) if self.name().starts_with(literal) => None,
            Token::Word(symbol) | Token::Quoted(symbol) => Some(symbol),
            Token::List { .. } | Token::String => None,
        }
    }

    /// The text of a word or a quoted symbol; empty for anything else.
    pub fn name(self) -> &'a str {
        match self.token() {
            Token::Word(symbol) | Token::Quoted(symbol) => self.tree.names[symbol.index()],
            Token::List { .. } | Token::String => "",
        }
    }

    /// The name for a message: short, and without control characters.
    pub fn shown(self) -> String {
        let mut characters = self.name().chars();
        let start: String = characters.by_ref().take(60).collect();
        let ellipsis = if characters.next().is_some() {
            "…"
        } else {
            ""
        };
        format!("`{}{ellipsis}`", start.escape_debug())
    }
}

/// The expressions in a list.
#[derive(Clone)]
pub(super) struct Items<'a> {
    tree: &'a Tree<'a>,
    next: usize,
    end: usize,
}

impl<'a> Iterator for Items<'a> {
    type Item = Expr<'a>;

    fn next(&mut self) -> Option<Expr<'a>> {
        let item = (self.next < self.end).then(|| self.tree.at(self.next))?;
        self.next = item.items().map_or(self.next + 1, |inner| inner.end);
        Some(item)
    }
}
