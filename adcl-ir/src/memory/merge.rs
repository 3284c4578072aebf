//! One value, object or memory for those of several paths.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::contents::{Cell, Layer, Object};
use super::pointees::{Doubts, Share, redirect_dangling};
use super::store::{Memory, Store};
use super::symbolic::{Address, ObjectId, Pointee, Symbolic};
use crate::logic::{Branch, Condition, Linear, NodeId, Range};

/// A pointer to more objects than this is not tracked.
const MAX_POINTEES: usize = 16;

/// A path on its way to a block, with the values for that block's `phi`s.
#[derive(Clone)]
pub struct Edge {
    pub node: NodeId,
    pub memory: Memory,
    pub values: Vec<Symbolic>,
}

impl Store<'_> {
    /// The current path as an edge. It takes the memory along.
    pub fn leave(&mut self, values: Vec<Symbolic>) -> Edge {
        self.settle_escapes();
        self.memory.check();
        values.iter().for_each(Symbolic::check);
        Edge {
            node: self.logic.node(),
            memory: std::mem::take(&mut self.memory),
            values,
        }
    }

    /// Goes on from an edge, and gives its values.
    pub fn resume(&mut self, edge: Edge) -> Vec<Symbolic> {
        self.logic.go_to(edge.node);
        self.memory = edge.memory;
        self.lost.clear();
        edge.values
    }

    /// Computes something under each of some conditions, of which exactly one holds.
    fn under_each<T>(
        &mut self,
        conditions: &[Condition],
        mut compute: impl FnMut(&mut Self, usize) -> T,
    ) -> (Vec<Branch>, Vec<T>) {
        let here = self.logic.node();
        if let Some(only) = conditions
            .iter()
            .position(|condition| *condition == Condition::TRUE)
        {
            let (guard, node) = (Condition::TRUE, here);
            return (vec![Branch { guard, node }], vec![compute(self, only)]);
        }
        let branches = self.logic.split(conditions).into_iter().enumerate();
        let computed = branches.filter_map(|(position, branch)| {
            self.logic.go_to(branch?.node);
            Some((branch?, compute(self, position)))
        });
        let computed = computed.unzip();
        self.logic.go_to(here);
        computed
    }

    pub fn choose(
        &mut self,
        conditions: &[Condition],
        value: impl FnMut(&mut Self, usize) -> Symbolic,
    ) -> Symbolic {
        let (branches, values) = self.under_each(conditions, value);
        self.merge_values(&branches, &values)
    }

    pub(super) fn choose_object(
        &mut self,
        conditions: &[Condition],
        mut object: impl FnMut(&mut Self, usize) -> Object,
    ) -> Rc<Object> {
        let (branches, objects) =
            self.under_each(conditions, |store, at| Rc::new(object(store, at)));
        self.merge_objects(&branches, &objects)
    }

    /// Computes something from each item, with the facts of its branch.
    fn at_branches<T, R>(
        &mut self,
        branches: &[Branch],
        items: &[T],
        mut compute: impl FnMut(&mut Self, &T) -> R,
    ) -> Vec<R> {
        let here = self.logic.node();
        let results = branches.iter().zip(items).map(|(branch, item)| {
            self.logic.go_to(branch.node);
            compute(self, item)
        });
        let results = results.collect();
        self.logic.go_to(here);
        results
    }

    fn merge_values(&mut self, branches: &[Branch], values: &[Symbolic]) -> Symbolic {
        if values.iter().all(|value| *value == values[0]) {
            return values.first().cloned().unwrap_or(Symbolic::Undefined);
        }
        if values
            .iter()
            .any(|value| matches!(value, Symbolic::Pointer(_)))
        {
            return self.merge_pointers(branches, values);
        }
        match values.iter().find(|value| **value != Symbolic::Undefined) {
            Some(Symbolic::Aggregate(fields)) => {
                let field =
                    |position| Vec::from_iter(values.iter().map(|value| value.field(position)));
                Symbolic::Aggregate(
                    (0..fields.len())
                        .map(|at| self.merge_values(branches, &field(at)))
                        .collect(),
                )
            }
            Some(Symbolic::Int(first)) => {
                let is_signed = values.iter().any(Symbolic::is_signed);
                let numbers = self.at_branches(branches, values, |store, value| {
                    if *value == Symbolic::Undefined {
                        let any = Range::of_width(first.width, is_signed);
                        return (!store.ignores_undefined()).then(|| store.logic.any(any));
                    }
                    let bits = store.inspect(value);
                    Some(store.plain_reading(&bits, first.width, is_signed))
                });
                let merged = self.logic.merge(branches, &numbers);
                merged.map_or(Symbolic::Undefined, |merged| {
                    Symbolic::int(merged, first.width, is_signed)
                })
            }
            _ => Symbolic::Undefined,
        }
    }

    fn merge_pointers(&mut self, branches: &[Branch], values: &[Symbolic]) -> Symbolic {
        let mut lists = self.at_branches(branches, values, |store, value| match value {
            Symbolic::Undefined => Vec::new(),
            _ => store.addresses(value),
        });
        let is_partial = values.contains(&Symbolic::Undefined);
        let mut pointees: BTreeSet<_> = lists
            .iter()
            .flatten()
            .map(|address| address.pointee)
            .collect();
        if pointees.len() > MAX_POINTEES {
            values.iter().for_each(|value| self.lose(value));
            let is_non_null =
                !is_partial && lists.iter().flatten().all(|address| address.is_non_null);
            let base = self.logic.any(Range::new(is_non_null, u64::MAX));
            return Address {
                is_non_null,
                ..Address::new(Pointee::Untracked, base)
            }
            .into();
        }
        if let Some(&host) = pointees.first().filter(|first| **first < Pointee::Dangling)
            && lists.iter_mut().all(|list| redirect_dangling(list, host))
        {
            pointees.remove(&Pointee::Dangling);
        }
        let is_certain = pointees.len() == 1;
        let merge = |(position, pointee): (usize, Pointee)| {
            let (mut guards, mut bases, mut offsets) = (Vec::new(), Vec::new(), Vec::new());
            let mut doubts = Doubts::default();
            for (branch, list) in branches.iter().zip(&lists) {
                let share = Share::of(list, position, pointee);
                guards.push(self.logic.all([branch.guard, share.guard]));
                bases.push(share.base);
                offsets.push(share.offset);
                doubts = doubts.union(share.doubts);
            }
            let parts =
                [bases, offsets].map(|all| self.logic.merge(branches, &all).unwrap_or_default());
            let guard = match is_certain {
                true => Condition::TRUE,
                false => self.logic.either(guards),
            };
            doubts.address(&self.logic, guard, pointee, parts)
        };
        Symbolic::Pointer(pointees.into_iter().enumerate().map(merge).collect())
    }

    fn merge_objects(&mut self, branches: &[Branch], objects: &[Rc<Object>]) -> Rc<Object> {
        if objects.iter().all(|object| Rc::ptr_eq(object, &objects[0])) {
            return objects.first().unwrap_or(&self.undefined).clone();
        }
        let arms = branches
            .iter()
            .zip(objects)
            .map(|(branch, object)| (branch.guard, object.rest.clone()));
        let mut merged = Object::over(Layer::choice(arms.collect()));
        let cells = objects.iter().flat_map(|object| &object.cells);
        for (start, size) in
            common_layout(cells.map(|(start, cell)| (*start, cell.size, cell.value.is_constant())))
        {
            let first = objects[0]
                .cells
                .get(&start)
                .filter(|cell| cell.size == size);
            let value = match first.filter(|cell| {
                objects
                    .iter()
                    .all(|object| object.cells.get(&start) == Some(cell))
            }) {
                Some(unchanged) => unchanged.value.clone(),
                None => {
                    let values = self.at_branches(branches, objects, |store, object| {
                        store.read(object, &Linear::of(start), size)
                    });
                    self.merge_values(branches, &values)
                }
            };
            merged.cells.insert(start, Cell { size, value });
        }
        merged.check();
        merged.into()
    }

    /// Lets each object escape on all edges that has on one, or that is among `escaped`.
    pub(super) fn unify_escapes(&mut self, edges: &mut [Edge], escaped: &mut BTreeSet<ObjectId>) {
        loop {
            escaped.extend(edges.iter().flat_map(|edge| &edge.memory.escaped));
            if edges
                .iter()
                .all(|edge| edge.memory.escaped.len() == escaped.len())
            {
                return;
            }
            for edge in &mut *edges {
                std::mem::swap(&mut self.memory, &mut edge.memory);
                self.lost.extend(escaped.iter());
                self.settle_escapes();
                std::mem::swap(&mut self.memory, &mut edge.memory);
            }
        }
    }

    /// One edge for several that lie in the same region.
    pub fn merge_edges(&mut self, mut edges: Vec<Edge>) -> Edge {
        if edges.len() == 1 {
            return edges.remove(0);
        }
        let mut escaped = BTreeSet::new();
        self.lost.clear();
        self.unify_escapes(&mut edges, &mut escaped);
        let branches = self
            .logic
            .join(&Vec::from_iter(edges.iter().map(|edge| edge.node)));
        let mut objects = BTreeMap::new();
        for id in BTreeSet::from_iter(
            edges
                .iter()
                .flat_map(|edge| edge.memory.objects.keys().copied()),
        ) {
            let versions: Vec<_> = edges
                .iter()
                .map(|edge| self.object_in(&edge.memory, id))
                .collect();
            objects.insert(id, self.merge_objects(&branches, &versions));
        }
        let column = |position: usize| {
            Vec::from_iter(edges.iter().map(|edge| edge.values[position].clone()))
        };
        let values = (0..edges[0].values.len())
            .map(|at| self.merge_values(&branches, &column(at)))
            .collect();
        self.memory = Memory { objects, escaped };
        self.leave(values)
    }
}

/// Cells without overlap, as offsets and sizes, that cover the given ones. Each is given with its
/// offset, its size, and whether it is a constant. A constant is easy to cut and to join, so its
/// ends do not cut a cell that is not one.
pub(super) fn common_layout(cells: impl Iterator<Item = (u64, u64, bool)>) -> Vec<(u64, u64)> {
    let cells: BTreeSet<_> = cells.collect();
    let ends = |is_constant: bool| {
        let chosen = cells.iter().filter(move |cell| cell.2 == is_constant);
        chosen.flat_map(|cell| [cell.0, cell.0 + cell.1])
    };
    // No cell has more than 16 bytes.
    let around = |at: u64| {
        cells
            .range((at.saturating_sub(16), 0, false)..(at + 1, 0, false))
            .filter(move |cell| at < cell.0 + cell.1)
    };
    let is_free = |&at: &u64| around(at).all(|cell| cell.2 || cell.0 == at);
    let cuts: BTreeSet<u64> = ends(false).chain(ends(true).filter(is_free)).collect();
    let pairs = cuts.iter().zip(cuts.iter().skip(1));
    pairs
        .filter(|pair| around(*pair.0).next().is_some())
        .map(|(start, end)| (*start, end - start))
        .collect()
}
