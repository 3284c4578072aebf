//! Random machines with finitely many states, and an error that is reached or only just missed.

use fastrand::Rng;

use crate::machine::Binary::{self, Add, And, Differ, Div, Equal, Less, Mod, Mul, Or, Sub};
use crate::machine::Expr::{self, Constant, Slot};
use crate::machine::{Behaviour, Command, Machine};

/// Machines with fewer states are too dull.
const MIN_STATES: usize = 4;

pub fn machine(rng: &mut Rng) -> (Machine, Behaviour) {
    loop {
        let mut is_flag = vec![false; rng.usize(1..=3)];
        let integers = is_flag.len();
        is_flag.extend((rng.u8(..3) == 0).then_some(true));
        let scale = [6, 40, 300][rng.usize(..3)];
        let mut author = Author {
            rng,
            integers,
            is_flag,
            scale,
        };
        let mut machine = author.machine();
        let Some(behaviour) = machine.explore().filter(|b| b.states.len() >= MIN_STATES) else {
            continue;
        };
        machine.commands.push(author.error(&behaviour));
        if let Some(behaviour) = machine.explore() {
            return (machine, behaviour);
        }
    }
}

struct Author<'a> {
    rng: &'a mut Rng,
    /// The integer registers come first.
    integers: usize,
    is_flag: Vec<bool>,
    /// The size of loop bounds.
    scale: i64,
}

impl Author<'_> {
    fn machine(&mut self) -> Machine {
        let locations = self.rng.usize(1..=3);
        let mut commands = vec![self.start()];
        for location in 0..locations {
            let counter = self.rng.usize(..self.integers);
            let (goes_on, stride) = self.loop_condition(counter);
            for _ in 0..self.rng.usize(0..=2) {
                let mut command = self.command(location, location, goes_on.clone());
                if self.rng.u8(..6) > 0 {
                    command.update[counter] = Slot(counter).with(Add, Constant(stride));
                }
                commands.push(command);
            }
            let has_ended = goes_on.with(Equal, Constant(0));
            let is_last = location + 1 == locations;
            let next = if is_last {
                self.rng.usize(..locations)
            } else {
                location + 1
            };
            if !is_last || self.rng.bool() {
                commands.push(self.command(location, next, has_ended));
            }
        }
        Machine {
            locations,
            is_flag: self.is_flag.clone(),
            commands,
        }
    }

    fn start(&mut self) -> Command {
        let update = (0..self.is_flag.len()).map(|at| match self.rng.u8(..4) {
            _ if self.is_flag[at] => Constant(self.rng.i64(0..=1)),
            0 => self.input().with(Mul, self.small()),
            1 => Constant(self.rng.i64(-self.scale..=self.scale)),
            _ => Constant(0),
        });
        let update = update.collect();
        Command {
            from: None,
            to: Some(0),
            largest_input: self.rng.i64(0..=12),
            guard: Constant(1),
            update,
        }
    }

    /// A condition, and a stride of the counter that tends to end it.
    fn loop_condition(&mut self, counter: usize) -> (Expr, i64) {
        let limit = if self.rng.u8(..4) == 0 {
            self.register()
        } else {
            Constant(self.rng.i64(0..=self.scale))
        };
        let stride = [1, 1, 1, 2, 3][self.rng.usize(..5)];
        match self.rng.u8(..5) {
            0 => (
                Constant(0).with(Sub, limit).with(Less, Slot(counter)),
                -stride,
            ),
            1 => (Slot(counter).with(Differ, limit), stride),
            _ => (Slot(counter).with(Less, limit), stride),
        }
    }

    fn command(&mut self, from: usize, to: usize, mut guard: Expr) -> Command {
        if self.rng.u8(..3) == 0 {
            guard = guard.with(And, self.condition());
        }
        let update = (0..self.is_flag.len()).map(|at| self.update(at)).collect();
        Command {
            from: Some(from),
            to: Some(to),
            largest_input: self.rng.i64(0..=2),
            guard,
            update,
        }
    }

    fn update(&mut self, at: usize) -> Expr {
        let old = Slot(at);
        match self.rng.u8(..20) {
            0..8 if self.is_flag[at] => old.with(Equal, Constant(0)),
            8..14 if self.is_flag[at] => self.condition(),
            _ if self.is_flag[at] => old,
            0..5 => old.with(Add, self.small()),
            5..7 => old.with(Add, self.register()),
            7 => old.with(Add, self.input()),
            8 => self.small(),
            9 => self.register(),
            10 => Constant(0).with(Sub, old),
            11 => old.with(Add, self.small()).with(Mod, self.divisor()),
            12 => old.with(Div, self.divisor()),
            13 => old.with(Add, self.register().with(Mul, self.register())),
            14..17 => Expr::If(Box::new([self.condition(), self.update(at), old])),
            _ => old,
        }
    }

    fn condition(&mut self) -> Expr {
        let bound = Constant(self.rng.i64(-2..=self.scale));
        match self.rng.u8(..10) {
            0 => self.condition().with(Or, self.condition()),
            1 => self
                .register()
                .with(Mod, self.divisor())
                .with(Equal, Constant(self.rng.i64(0..=1))),
            2 => self.register().with(self.comparison(), self.register()),
            3 => self.input().with(Equal, Constant(0)),
            4..6 if self.is_flag.len() > self.integers => Slot(self.integers),
            6 => bound.with(Less, self.register()),
            _ => self.register().with(self.comparison(), bound),
        }
    }

    /// An error at the edge of the reachable states: at or next to one of them or an extreme value.
    fn error(&mut self, behaviour: &Behaviour) -> Command {
        let (location, registers) = self
            .rng
            .choice(behaviour.states.keys())
            .expect("there are states");
        let near = |rng: &mut Rng, value: i64| Constant(value + [0, 0, 1, -1][rng.usize(..4)]);
        let guard = if self.rng.bool() {
            let pins =
                (0..self.integers).map(|at| Slot(at).with(Equal, near(self.rng, registers[at])));
            pins.fold(Constant(1), |all, pin| all.with(And, pin))
        } else {
            let weights: Vec<i64> = (0..self.integers).map(|_| self.rng.i64(-1..=2)).collect();
            let here = behaviour.states.keys().filter(|(at, _)| at == location);
            let sums =
                here.map(|(_, registers)| registers.iter().zip(&weights).map(|(r, w)| r * w).sum());
            let greatest: i64 = sums.max().unwrap_or(0);
            let summands = weights
                .iter()
                .enumerate()
                .map(|(at, &w)| Slot(at).with(Mul, Constant(w)));
            let sum = summands.fold(Constant(0), |sum, next| sum.with(Add, next));
            Constant(greatest - self.rng.i64(0..=1)).with(Less, sum)
        };
        Command {
            from: Some(*location),
            to: None,
            largest_input: 0,
            guard,
            update: Vec::new(),
        }
    }

    fn comparison(&mut self) -> Binary {
        [Less, Less, Equal, Differ][self.rng.usize(..4)]
    }

    fn register(&mut self) -> Expr {
        Slot(self.rng.usize(..self.integers))
    }

    fn input(&self) -> Expr {
        Slot(self.is_flag.len())
    }

    fn small(&mut self) -> Expr {
        Constant(self.rng.i64(-2..=3))
    }

    fn divisor(&mut self) -> Expr {
        Constant([2, 2, 3, 5, 16, -3][self.rng.usize(..6)])
    }
}
