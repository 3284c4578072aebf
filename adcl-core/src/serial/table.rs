//! Terms as a flat list of nodes, in which a shared subterm occurs once.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::term::{Int, Kind, Op, Sort, Term, Type, Var};

/// A node's place in its table.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct NodeId(usize);

#[derive(Serialize, Deserialize)]
enum Node {
    Int(Int),
    Bool(bool),
    Var(Var),
    Apply(Op, Vec<NodeId>),
}

/// Nodes, each after its operands.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Table(Vec<Node>);

/// Fills a table.
#[derive(Default)]
pub(super) struct Flattener<'a> {
    table: Table,
    ids: FxHashMap<usize, NodeId>,
    /// The borrow keeps the addresses in `ids` from being reused.
    pending: Vec<&'a Term>,
}

impl<'a> Flattener<'a> {
    pub fn add(&mut self, root: &'a Term) -> NodeId {
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            let before = self.pending.len();
            if !self.ids.contains_key(&term.address()) {
                let operands = term.operands().iter();
                let missing = operands.filter(|t| !self.ids.contains_key(&t.address()));
                self.pending.extend(missing);
                if self.pending.len() > before {
                    continue;
                }
                self.push(term);
            }
            self.pending.pop();
        }
        self.ids[&root.address()]
    }

    fn push(&mut self, term: &Term) {
        let node = match term.kind() {
            Kind::Int(value) => Node::Int(value.clone()),
            Kind::Bool(value) => Node::Bool(*value),
            Kind::Var(var) => Node::Var(*var),
            Kind::Apply(op, operands) => {
                let ids = operands.iter().map(|operand| self.ids[&operand.address()]);
                Node::Apply(*op, ids.collect())
            }
        };
        self.ids.insert(term.address(), NodeId(self.table.0.len()));
        self.table.0.push(node);
    }

    pub fn finish(self) -> Table {
        self.table
    }
}

/// The terms of a table's nodes.
pub(super) struct Terms(Vec<Term>);

impl Terms {
    pub fn get(&self, id: NodeId) -> Option<Term> {
        self.0.get(id.0).cloned()
    }

    pub fn get_all(&self, ids: Vec<NodeId>) -> Option<Vec<Term>> {
        ids.into_iter().map(|id| self.get(id)).collect()
    }
}

impl Table {
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.iter().filter_map(|node| match node {
            Node::Var(var) => Some(*var),
            _ => None,
        })
    }

    /// `None` if a node is ill-sorted, or refers to a later one.
    pub fn rebuild(self) -> Option<Terms> {
        let mut terms = Terms(Vec::with_capacity(self.0.len()));
        for node in self.0 {
            let term = match node {
                Node::Int(value) => value.into(),
                Node::Bool(value) => value.into(),
                Node::Var(var) if var.ty().dimensions() > Type::MAX_DIMENSIONS => return None,
                Node::Var(var) => var.into(),
                Node::Apply(op, ids) => {
                    let operands = terms.get_all(ids).filter(|found| fits(op, found))?;
                    Term::apply(op, operands)
                }
            };
            terms.0.push(term);
        }
        Some(terms)
    }
}

fn fits(op: Op, operands: &[Term]) -> bool {
    let all = |sort: Sort| operands.iter().all(|operand| operand.ty() == sort);
    match (op, operands) {
        (Op::Add | Op::Mul, _) | (Op::Div | Op::Mod | Op::Le, [_, _]) => all(Sort::Int),
        (Op::And | Op::Or, _) | (Op::Not, [_]) => all(Sort::Bool),
        (Op::Eq, [a, b]) => a.ty() == b.ty(),
        (Op::Ite, [condition, a, b]) => condition.ty() == Sort::Bool && a.ty() == b.ty(),
        (Op::Select, [array, index]) => array.ty().is_array() && index.ty() == Sort::Int,
        (Op::Store, [array, index, element]) => {
            array.ty().element() == Some(element.ty()) && index.ty() == Sort::Int
        }
        (Op::ConstantArray, [element]) => element.ty().dimensions() < Type::MAX_DIMENSIONS,
        _ => false,
    }
}
