//! Does the steps of a random program on symbolic memory.

use std::sync::Arc;

use super::steps::{Amount, INDICES, Pointer, SIZE, Source, Step};
use crate::Precision;
use crate::llvm::{Module, Program};
use crate::logic::{AtomId, Graph, Linear, Range};
use crate::memory::{
    Address, Aliasing, Edge, ObjectKind, Pointee, Round, Store, Symbolic, Template,
};

pub struct Machine<'p> {
    pub store: Store<'p>,
    graph: Graph,
    pub inputs: [AtomId; INDICES.len()],
    objects: [Symbolic; 3],
    pub pointees: [Pointee; 3],
    pub cursor: Symbolic,
    pub counter: Symbolic,
}

/// The parameters of a region, and what each edge into it passes for them.
pub struct Region {
    pub parameters: Vec<AtomId>,
    pub arguments: Vec<Vec<Linear>>,
}

impl<'p> Machine<'p> {
    /// The module has the constant, as `@table`.
    pub fn new(program: &'p Program, module: &Arc<Module>) -> Self {
        let mut store = Store::new(program, Precision::Coarse, Aliasing::default());
        let graph = Graph::new(&store.logic);
        let inputs = INDICES.map(|most| store.logic.variable(Range::new(0, most)));
        let [first, second] = [ObjectKind::Stack, ObjectKind::Stack].map(|kind| {
            let id = store.add_object(kind, Some(Linear::of(SIZE)), None);
            Address::new(Pointee::Object(id), store.any_address(8)).into()
        });
        let objects = [first, second, store.global(module, &"table".into())];
        let pointees = objects.each_ref().map(|it| store.addresses(it)[0].pointee);
        Self {
            cursor: objects[0].clone(),
            counter: Symbolic::constant(0, 8),
            pointees,
            store,
            graph,
            inputs,
            objects,
        }
    }

    fn amount(&self, amount: Amount) -> Linear {
        &(&Linear::from(self.inputs[amount.input]) * amount.stride) + amount.base
    }

    pub fn pointer(&mut self, place: Pointer) -> Symbolic {
        let is_first = self.store.logic.is_zero(&self.inputs[0].into());
        let start = self.store.choose(&[is_first.yes, is_first.no], |_, at| {
            self.objects[place.objects[at]].clone()
        });
        let next = self
            .store
            .advance(&start, &(&self.amount(place.offset) + 1), true);
        self.store.advance(&next, &Linear::of(-1), true)
    }

    pub fn execute(&mut self, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Store(to, size, source) => {
                    let value = match source {
                        Source::Undefined => Symbolic::Undefined,
                        Source::Number(number) => {
                            Symbolic::unsigned(self.amount(number), 8 * size as u32)
                        }
                        Source::Load(from) => {
                            let from = self.pointer(from);
                            self.store.load(&from, size)
                        }
                    };
                    let to = self.pointer(to);
                    self.store.store(&to, size, &value);
                }
                Step::Copy(to, from, length, alignment) => {
                    let (to, from) = (self.pointer(to), self.pointer(from));
                    self.store.copy(&to, &from, &self.amount(length), alignment);
                }
                Step::Fill(to, byte, length) => {
                    let to = self.pointer(to);
                    self.store
                        .fill(&to, self.amount(byte), &self.amount(length), 1);
                }
                Step::Point(place) => self.cursor = self.pointer(place),
                Step::Advance(distance) => {
                    self.cursor = self
                        .store
                        .advance(&self.cursor, &self.amount(distance), true);
                }
                Step::Set(None, _) => self.counter = Symbolic::Undefined,
                Step::Set(Some(number), is_signed) => {
                    self.counter = Symbolic::int(self.amount(number), 8, is_signed);
                }
                Step::Count(step) => {
                    let is_signed = self.counter.is_signed();
                    let number = self.store.number(&self.counter, 8, is_signed);
                    self.counter = Symbolic::int(&number + &Linear::of(step), 8, is_signed);
                }
                Step::If(..) => {
                    let edges = self.sides(step);
                    let merged = self.store.merge_edges(edges);
                    self.resume(merged);
                }
            }
        }
    }

    fn leave(&mut self) -> Edge {
        self.store
            .leave(vec![self.cursor.clone(), self.counter.clone()])
    }

    fn resume(&mut self, edge: Edge) {
        [self.cursor, self.counter] = self.store.resume(edge).try_into().unwrap();
    }

    /// The ends of the possible sides of a branch.
    fn sides(&mut self, branch: &Step) -> Vec<Edge> {
        let Step::If(input, limit, sides) = branch else {
            unreachable!()
        };
        let logic = &mut self.store.logic;
        let test = logic.at_most(&self.inputs[*input].into(), &Linear::of(*limit));
        let (branches, before) = (logic.split(&[test.yes, test.no]), self.leave());
        let mut edges = Vec::new();
        for (branch, steps) in branches.into_iter().zip(sides) {
            let Some(branch) = branch else { continue };
            self.resume(Edge {
                node: branch.node,
                ..before.clone()
            });
            self.execute(steps);
            edges.push(self.leave());
        }
        edges
    }

    fn round(&self, entries: usize) -> Round {
        Round {
            first_atom: self.store.logic.next_atom(),
            first_object: self.store.next_object(),
            pass: 0,
            entries,
        }
    }

    /// Goes to the start of a region with the template's state, and gives its parameters.
    fn enter(&mut self, template: &Template, edges: &[Edge]) -> Vec<AtomId> {
        let nodes: Vec<_> = edges.iter().map(|edge| edge.node).collect();
        self.graph
            .start_region(&mut self.store.logic, String::new(), &nodes);
        let (values, parameters) = template.instantiate(&mut self.store, &edges[0], &[]);
        [self.cursor, self.counter] = values.try_into().unwrap();
        parameters
    }

    /// Lets the sides of a branch meet in a new region.
    pub fn join(&mut self, branch: &Step) -> Region {
        let edges = self.sides(branch);
        let (mut template, round) = (Template::default(), self.round(edges.len()));
        template.absorb(&mut self.store, &edges, round);
        let arguments = template.absorb(&mut self.store, &edges, round).unwrap();
        Region {
            parameters: self.enter(&template, &edges),
            arguments,
        }
    }

    /// Makes a loop of the steps, and goes to its head. `None` if no fixpoint is found soon.
    pub fn repeat(&mut self, body: &[Step]) -> Option<Region> {
        let entry = [self.leave()];
        let (mut template, round) = (Template::default(), self.round(1));
        template.absorb(&mut self.store, &entry, round);
        (1..8).find_map(|pass| {
            let parameters = self.enter(&template, &entry);
            let head = self.leave();
            self.resume(head.clone());
            self.store.logic.step();
            self.execute(body);
            let edges = [entry[0].clone(), self.leave()];
            let arguments = template.absorb(&mut self.store, &edges, Round { pass, ..round })?;
            self.resume(head);
            Some(Region {
                parameters,
                arguments,
            })
        })
    }
}
