//! Z3 expressions as terms.

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Dynamic};
use z3::{AstKind, DeclKind, SortKind};

use super::encode::numeral_value;
use crate::term::{Op, Sort, Term, Type, Var};
use crate::witness::Model;

/// The term for an expression whose bound variables stand for a predicate's parameters.
/// There is none if it has a quantifier, a free constant or an operator outside of [`Op`].
pub(super) fn decode(root: &Dynamic) -> Option<Term> {
    decode_under(root, None)
}

/// The predicate's name and its definition, from `∀ parameters. predicate(parameters) = formula`.
/// The formula may have universal quantifiers, whose variables become position variables.
pub(super) fn decode_definition(definition: &Dynamic) -> Option<(String, Term)> {
    let equation = universal(definition).map_or_else(|| definition.clone(), |(_, body)| body);
    let [atom, formula] =
        <[Dynamic; 2]>::try_from(equation.is_app().then(|| equation.children())?).ok()?;
    let arguments = atom
        .is_app()
        .then(|| atom.children())?
        .into_iter()
        .enumerate();
    let parameter = |(at, argument): (usize, Dynamic)| {
        Some(Model::parameter(at, type_of(&argument.get_sort())?))
    };
    let parameters: Vec<Var> = arguments.map(parameter).collect::<Option<_>>()?;
    Some((
        atom.decl().name(),
        decode_under(&formula, Some(&parameters))?,
    ))
}

/// How many variables a universal quantifier binds, and its body.
#[expect(unsafe_code)]
fn universal(node: &Dynamic) -> Option<(usize, Dynamic)> {
    let (context, ast) = (node.get_ctx().get_z3_context(), node.get_z3_ast());
    // SAFETY: `node` keeps its expression and its context alive. The last two calls need a quantifier,
    // which has been tested for, and `wrap` takes a reference to the body.
    unsafe {
        if node.kind() != AstKind::Quantifier || !z3_sys::Z3_is_quantifier_forall(context, ast) {
            return None;
        }
        let count = z3_sys::Z3_get_quantifier_num_bound(context, ast) as usize;
        let body = z3_sys::Z3_get_quantifier_body(context, ast)?;
        Some((count, Dynamic::wrap(node.get_ctx(), body)))
    }
}

/// `bound` has the variables of the quantifiers around the expression, outermost first.
fn decode_under(root: &Dynamic, bound: Option<&[Var]>) -> Option<Term> {
    let mut known: FxHashMap<Dynamic, Term> = FxHashMap::default();
    let mut pending = vec![(root.clone(), false)];
    while let Some((node, expanded)) = pending.pop() {
        if known.contains_key(&node) {
            continue;
        }
        let term = match node.kind() {
            AstKind::Numeral => numeral_value(&node.as_int()?)?.into(),
            AstKind::Var => variable(&node, bound)?.into(),
            AstKind::Quantifier => {
                let ((count, body), mut bound) = (universal(&node)?, bound?.to_vec());
                let outer = bound
                    .iter()
                    .filter_map(|var| var.position_dimension())
                    .count();
                for cell in outer..outer + count {
                    bound.push((cell < Var::MAX_CELLS).then(|| Var::position_of_cell(cell, 1))?);
                }
                decode_under(&body, Some(&bound))?
            }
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
fn variable(node: &Dynamic, bound: Option<&[Var]>) -> Option<Var> {
    let index = node
        .to_string()
        .strip_prefix("(:var ")?
        .strip_suffix(')')?
        .parse()
        .ok()?;
    let ty = type_of(&node.get_sort())?;
    match bound {
        Some(bound) => bound
            .iter()
            .rev()
            .nth(index)
            .copied()
            .filter(|var| var.ty() == ty),
        None => Some(Model::parameter(index, ty)),
    }
}

fn type_of(sort: &z3::Sort) -> Option<Type> {
    match sort.kind() {
        SortKind::Int => Some(Sort::Int.into()),
        SortKind::Bool => Some(Sort::Bool.into()),
        _ => Some(Type::array(type_of(&sort.array_range()?)?)),
    }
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
        (DeclKind::Select, [array, index]) => array.select(index),
        (DeclKind::Store, [array, index, element]) => array.store(index, element),
        (DeclKind::ConstArray, [element]) => Term::constant_array(element),
        _ => return None,
    })
}
