//! Small state machines with their own semantics, so that their answers owe nothing to the solver.

use std::collections::{BTreeMap, VecDeque};

/// A machine is discarded if it has more states, or computes a larger number.
const MAX_STATES: usize = 4_000;
const LARGEST: i64 = 1 << 40;

/// An expression over the registers, and after them the inputs. A truth value is 0 or 1.
#[derive(Clone, Debug)]
pub enum Expr {
    Constant(i64),
    Slot(usize),
    Binary(Binary, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Less,
    Equal,
    Differ,
    And,
    Or,
}

impl Expr {
    pub fn with(self, op: Binary, other: Expr) -> Expr {
        Expr::Binary(op, Box::new([self, other]))
    }

    fn value(&self, slots: &[i64]) -> Option<i64> {
        let value = match self {
            Expr::Constant(value) => *value,
            Expr::Slot(at) => slots[*at],
            Expr::If(parts) => {
                parts[if parts[0].value(slots)? != 0 { 1 } else { 2 }].value(slots)?
            }
            Expr::Binary(op, operands) => {
                let (a, b) = (operands[0].value(slots)?, operands[1].value(slots)?);
                match op {
                    Binary::Add => a + b,
                    Binary::Sub => a - b,
                    Binary::Mul => a.checked_mul(b)?,
                    Binary::Div => a.checked_div_euclid(b)?,
                    Binary::Mod => a.checked_rem_euclid(b)?,
                    Binary::Less => (a < b).into(),
                    Binary::Equal => (a == b).into(),
                    Binary::Differ => (a != b).into(),
                    Binary::And => (a != 0 && b != 0).into(),
                    Binary::Or => (a != 0 || b != 0).into(),
                }
            }
        };
        (-LARGEST..=LARGEST).contains(&value).then_some(value)
    }
}

/// A guarded update. It starts the machine if it has no source, and is an error without a target.
#[derive(Clone, Debug)]
pub struct Command {
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// The command reads one input, from 0 to this.
    pub largest_input: i64,
    pub guard: Expr,
    pub update: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub locations: usize,
    /// For each register, whether it holds a truth value.
    pub is_flag: Vec<bool>,
    pub commands: Vec<Command>,
}

/// A location and the registers.
pub type State = (usize, Vec<i64>);

/// All that a machine can do.
pub struct Behaviour {
    /// Each reachable state, with the least number of commands after the start that lead to it.
    pub states: BTreeMap<State, u64>,
    /// The least such number among the states that have an error.
    pub error_depth: Option<u64>,
}

impl Machine {
    /// Visits every reachable state, unless the machine is too large.
    pub fn explore(&self) -> Option<Behaviour> {
        let mut behaviour = Behaviour {
            states: BTreeMap::new(),
            error_depth: None,
        };
        let mut pending = VecDeque::from([(None, vec![0; self.is_flag.len()], 0)]);
        while let Some((location, registers, steps)) = pending.pop_front() {
            for command in self
                .commands
                .iter()
                .filter(|command| command.from == location)
            {
                for input in 0..=command.largest_input {
                    let slots = [registers.as_slice(), &[input]].concat();
                    if command.guard.value(&slots)? == 0 {
                        continue;
                    }
                    let Some(to) = command.to else {
                        behaviour.error_depth.get_or_insert(steps - 1);
                        continue;
                    };
                    let next: Vec<i64> = command
                        .update
                        .iter()
                        .map(|e| e.value(&slots))
                        .collect::<Option<_>>()?;
                    behaviour
                        .states
                        .entry((to, next.clone()))
                        .or_insert_with(|| {
                            pending.push_back((Some(to), next, steps + 1));
                            steps
                        });
                }
            }
            if behaviour.states.len() > MAX_STATES {
                return None;
            }
        }
        Some(behaviour)
    }
}
