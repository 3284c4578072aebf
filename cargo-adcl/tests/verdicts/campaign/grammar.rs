//! Random statements and expressions, from the templates in `grammar.txt`.
//!
//! | hole | stands for |
//! |---|---|
//! | `$E`, `$K`, `$V` | an expression, a constant and a mutable variable of the wanted type `$T` |
//! | `$A`, `$N`, `$I` | an expression of any integer type, a small number, an index |
//! | `$B`, `$O` | a condition, an option of `$T` |
//! | `$S`, `$R` | a slice of bytes, an iterator over bytes |
//! | `$C`, `$X` | a character, a text |
//! | `#`, `~` | a block, a block with the byte `i` |

use fastrand::Rng;

const GRAMMAR: &str = include_str!("grammar.txt");

fn templates(section: &str) -> Vec<&'static str> {
    let heading = format!("[{section}]");
    let lines = GRAMMAR
        .lines()
        .skip_while(|line| !line.starts_with(&heading));
    lines.skip(1).take_while(|line| !line.is_empty()).collect()
}

pub struct Variable {
    pub name: String,
    pub ty: &'static str,
    pub is_mutable: bool,
}

pub struct Generator {
    pub rng: Rng,
    pub variables: Vec<Variable>,
    /// The types that this function uses. Each has a variable that can change.
    pub types: Vec<&'static str>,
    /// One in this many operations can panic.
    pub caution: u32,
}

impl Generator {
    /// A statement whose blocks nest `depth` deep, inside so many `loops`.
    pub fn statement(&mut self, depth: u32, loops: u32) -> String {
        let section = match self.rng.u8(..50) {
            0..10 if depth > 0 => "branches",
            10..18 if depth > 0 => "short loops",
            18..22 if depth > 0 && loops == 0 => "long loops",
            22..27 if loops > 0 => "jumps",
            27..35 => "indirect",
            _ if self.rng.u32(..self.caution) == 0 => "risky",
            _ => "simple",
        };
        let loops = loops + u32::from(section.ends_with("loops"));
        let (ty, nesting) = (self.any_type(), self.rng.u32(1..3));
        let mut text = String::new();
        for piece in self.pick(&templates(section)).split_inclusive(['#', '~']) {
            text += &self.fill(piece.trim_end_matches(['#', '~']), ty, nesting);
            if piece.ends_with(['#', '~']) {
                text += &self.block(piece.ends_with('~'), depth - 1, loops);
            }
        }
        text
    }

    fn block(&mut self, has_byte: bool, depth: u32, loops: u32) -> String {
        let outer = self.variables.len();
        self.variables.extend(has_byte.then(|| Variable {
            name: "i".into(),
            ty: "u8",
            is_mutable: false,
        }));
        let statements: Vec<String> = (0..self.rng.u8(1..3))
            .map(|_| self.statement(depth, loops))
            .collect();
        self.variables.truncate(outer);
        format!("{{ {} }}", statements.join(" "))
    }

    /// The template with its holes filled, by expressions that nest `depth` deep.
    pub fn fill(&mut self, template: &str, ty: &'static str, depth: u32) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (hole, rest) = piece.split_at(1);
            text += &self.hole(hole, ty, depth);
            text += rest;
        }
        text
    }

    fn hole(&mut self, hole: &str, ty: &'static str, depth: u32) -> String {
        let is_leaf = depth == 0 || self.rng.u8(..4) == 0;
        let any_type = self.any_type();
        let (section, ty) = match hole {
            "T" => return ty.into(),
            "N" => return self.rng.u8(..8).to_string(),
            "K" => return self.constant(ty),
            "V" => return self.variable(ty, true),
            "A" => return self.hole("E", any_type, depth),
            "I" => return self.fill("($A as usize % 6)", ty, 0),
            "E" if is_leaf && self.rng.u8(..5) == 0 => return self.constant(ty),
            "E" if is_leaf => return self.variable(ty, false),
            "E" if self.rng.u32(..self.caution) == 0 => ("partial", ty),
            "E" => (self.pick(&["arithmetic", "structured"]), ty),
            "B" if is_leaf => ("comparisons", any_type),
            "B" => ("conditions", any_type),
            "O" if is_leaf => ("checked", ty),
            "O" => ("options", ty),
            "R" if is_leaf => ("sources", ty),
            "R" => ("adaptors", ty),
            "S" => ("slices", ty),
            "C" => ("characters", ty),
            "X" => ("texts", ty),
            _ => panic!("no such hole: {hole}"),
        };
        let template = self.pick(&templates(section));
        self.fill(template, ty, depth.saturating_sub(1))
    }

    fn constant(&mut self, ty: &str) -> String {
        let (small, any) = (self.rng.i8(-3..10), self.rng.i16(..));
        match self.rng.u8(..8) {
            0 => format!("{ty}::MAX"),
            1 => format!("{ty}::MIN"),
            2 => format!("({any}i16 as {ty})"),
            3 => format!("{}{ty}", self.pick(&[15, 16, 64, 100, 127])),
            _ => format!("({small}i8 as {ty})"),
        }
    }

    fn variable(&mut self, ty: &str, must_change: bool) -> String {
        let fitting = self
            .variables
            .iter()
            .filter(|variable| variable.ty == ty && (variable.is_mutable || !must_change));
        let names: Vec<&String> = fitting.map(|variable| &variable.name).collect();
        names[self.rng.usize(..names.len())].clone()
    }

    fn any_type(&mut self) -> &'static str {
        self.types[self.rng.usize(..self.types.len())]
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}
