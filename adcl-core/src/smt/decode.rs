//! Z3 expressions as terms.

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Dynamic};
use z3::{AstKind, DeclKind};

use super::encode::numeral_value;
use crate::term::{Op, Sort, Term};
use crate::witness::Model;

/// The term for an expression whose bound variables stand for a predicate's parameters.
/// There is none if it has a quantifier, a free constant or an operator outside of [`Op`].
pub(super) fn decode(root: &Dynamic) -> Option<Term> {
    let mut known: FxHashMap<Dynamic, Term> = FxHashMap::default();
    let mut pending = vec![(root.clone(), false)];
    while let Some((node, expanded)) = pending.pop() {
        if known.contains_key(&node) {
            continue;
        }
        let term = match node.kind() {
            AstKind::Numeral => numeral_value(&node.as_int()?)?.into(),
            AstKind::Var => parameter(&node)?,
            AstKind::App if expanded => {
                let operands = node
                    .children()
                    .iter()
                    .map(|child| known[child].clone())
                    .collect();
                apply(node.decl().kind(), operands)?
            }
            AstKind::App => {
                pending.push((node.clone(), true));
                pending.extend(node.children().into_iter().map(|child| (child, false)));
                continue;
            }
            _ => return None,
        };
        known.insert(node, term);
    }
    known.remove(root)
}

/// The `z3` crate offers a bound variable's index only in print, as `(:var 3)`.
fn parameter(node: &Dynamic) -> Option<Term> {
    let position = node
        .to_string()
        .strip_prefix("(:var ")?
        .strip_suffix(')')?
        .parse()
        .ok()?;
    let sort = node
        .as_bool()
        .map(|_| Sort::Bool)
        .or(node.as_int().map(|_| Sort::Int))?;
    Some(Model::parameter(position, sort).into())
}

fn apply(kind: DeclKind, operands: Vec<Term>) -> Option<Term> {
    Some(match (kind, operands.as_slice()) {
        (DeclKind::True, _) => true.into(),
        (DeclKind::False, _) => false.into(),
        (DeclKind::And, _) => Term::apply(Op::And, operands),
        (DeclKind::Or, _) => Term::apply(Op::Or, operands),
        (DeclKind::Add, _) => Term::apply(Op::Add, operands),
        (DeclKind::Mul, _) => Term::apply(Op::Mul, operands),
        (DeclKind::Not, [a]) => !a,
        (DeclKind::Implies, [a, b]) => a.implies(b),
        (DeclKind::Eq | DeclKind::Iff, [a, b]) => a.equals(b),
        (DeclKind::Xor | DeclKind::Distinct, [a, b]) => a.differs(b),
        (DeclKind::Ite, [c, a, b]) => c.ite(a, b),
        (DeclKind::Le, [a, b]) => a.le(b),
        (DeclKind::Lt, [a, b]) => a.lt(b),
        (DeclKind::Ge, [a, b]) => a.ge(b),
        (DeclKind::Gt, [a, b]) => a.gt(b),
        (DeclKind::Uminus, [a]) => -a,
        (DeclKind::Sub, [a, rest @ ..]) => a - Term::sum(rest.iter().cloned()),
        (DeclKind::Idiv, [a, b]) => a.div(b),
        (DeclKind::Mod, [a, b]) => a.modulo(b),
        _ => return None,
    })
}
