//! A Boolean circuit in which equal gates are shared, and constants are folded.

use std::ops::Not;

use rustc_hash::FxHashMap;
use z3::ast::Bool;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire {
    gate: u32,
    pub is_negated: bool,
}

impl Not for Wire {
    type Output = Wire;
    fn not(self) -> Wire {
        Wire {
            is_negated: !self.is_negated,
            ..self
        }
    }
}

impl From<bool> for Wire {
    fn from(truth: bool) -> Wire {
        Wire {
            gate: 0,
            is_negated: truth,
        }
    }
}

impl Wire {
    pub fn as_bool(self) -> Option<bool> {
        (self.gate == 0).then_some(self.is_negated)
    }

    /// The gate's own output.
    pub fn plain(self) -> Wire {
        Wire {
            is_negated: false,
            ..self
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    False,
    Input,
    And(Wire, Wire),
    Xor(Wire, Wire),
}

pub(super) struct Circuit {
    /// Each comes after those that it reads.
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Wire>,
}

impl Circuit {
    pub fn new() -> Self {
        Circuit {
            gates: vec![Gate::False],
            known: FxHashMap::default(),
        }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    fn push(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        Wire {
            gate: self.gates.len() as u32 - 1,
            is_negated: false,
        }
    }

    fn shared(&mut self, gate: Gate) -> Wire {
        if let Some(&wire) = self.known.get(&gate) {
            return wire;
        }
        let wire = self.push(gate);
        self.known.insert(gate, wire);
        wire
    }

    pub fn input(&mut self) -> Wire {
        self.push(Gate::Input)
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (first, second) = (a.min(b), a.max(b));
        match first.as_bool() {
            Some(true) => second,
            Some(false) => first,
            None if first == second => first,
            None if first == !second => false.into(),
            None => self.shared(Gate::And(first, second)),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let (first, second) = (a.min(b).plain(), a.max(b).plain());
        let plain = match first.as_bool() {
            Some(_) => second,
            None if first == second => false.into(),
            None => self.shared(Gate::Xor(first, second)),
        };
        if a.is_negated == b.is_negated {
            plain
        } else {
            !plain
        }
    }

    pub fn ite(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    /// The two wires that the wire's gate is the conjunction of, if it is one.
    pub fn conjuncts(&self, wire: Wire) -> Option<[Wire; 2]> {
        match self.gates[wire.gate as usize] {
            Gate::And(a, b) => Some([a, b]),
            Gate::False | Gate::Input | Gate::Xor(..) => None,
        }
    }

    /// The wires as formulas of Z3. Only the gates that they depend on are translated.
    pub fn translate(&self, wires: &[Wire]) -> Vec<Bool> {
        let mut is_needed = vec![false; self.gates.len()];
        for wire in wires {
            is_needed[wire.gate as usize] = true;
        }
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if let (Gate::And(a, b) | Gate::Xor(a, b), true) = (gate, is_needed[index]) {
                (is_needed[a.gate as usize], is_needed[b.gate as usize]) = (true, true);
            }
        }
        let mut outputs: FxHashMap<u32, Bool> = FxHashMap::default();
        let read = |outputs: &FxHashMap<u32, Bool>, wire: Wire| match wire.is_negated {
            true => Bool::not(&outputs[&wire.gate]),
            false => outputs[&wire.gate].clone(),
        };
        for (index, gate) in (0..)
            .zip(&self.gates)
            .filter(|(index, _)| is_needed[*index as usize])
        {
            let output = match *gate {
                Gate::False => Bool::from_bool(false),
                Gate::Input => Bool::fresh_const("bit"),
                Gate::And(a, b) => Bool::and(&[read(&outputs, a), read(&outputs, b)]),
                Gate::Xor(a, b) => read(&outputs, a).xor(read(&outputs, b)),
            };
            outputs.insert(index, output);
        }
        wires.iter().map(|&wire| read(&outputs, wire)).collect()
    }
}
