//! One run of Spacer, Z3's solver for Horn clauses.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use z3::ast::{Ast, Bool, Dynamic};
use z3::{Fixedpoint, FuncDecl, Params, SatResult};

use super::decode::{decode, decode_definition};
use super::effort::effort_spent;
use super::encode::{Encoder, z3_sort};
use crate::control::{Control, Stopped};
use crate::horn::HornProblem;
use crate::problem::{Atom, Predicate};
use crate::term::{Term, Type};
use crate::witness::Model;

/// Z3 would otherwise merge predicates and drop parameters, and answer in terms of its own.
const TRANSFORMATIONS: [&str; 7] = [
    "xform.slice",
    "xform.inline_linear",
    "xform.inline_eager",
    "xform.coi",
    "xform.compress_unbound",
    "xform.subsumption_checker",
    "xform.tail_simplifier_pve",
];

/// Spacer's parameters.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tuning {
    /// Generalises from clusters of similar lemmas.
    pub global_guidance: bool,
    /// Generalises lemmas about elements of arrays to all positions.
    pub quantified: bool,
    pub seed: u32,
    /// In the units of [`Solver::limit_effort`](super::Solver::limit_effort).
    pub effort: Option<u32>,
}

/// What Spacer claims. Nothing of it has been checked.
pub(crate) enum Claim {
    /// A model, which defines the predicates that occur in clauses.
    Safe(Model),
    /// The ground atoms of a refutation, each after those that it is derived from.
    Reaches(Vec<Atom>),
    /// The effort is spent. The formulas hold in all reachable states, and are inductive.
    Unfinished(Model),
    /// Spacer does not handle these clauses.
    Failed,
}

pub(crate) fn run_spacer(
    problem: &HornProblem,
    tuning: Tuning,
    control: &Control,
) -> Result<Claim, Stopped> {
    control.proceed()?;
    let mut horn = Horn::new(problem);
    // Z3 simplifies each rule as it is added, so the parameters come first.
    horn.engine.set_params(&parameters(tuning, control));
    horn.add_rules(problem, control)?;
    horn.engine.set_params(&parameters(tuning, control));
    let before = effort_spent();
    let result = control.time("spacer", || horn.query(tuning.effort));
    control.proceed()?;
    let exhausted = |effort: u32| effort_spent().saturating_sub(before) >= effort.into();
    let claim = match result {
        SatResult::Unsat if tuning.quantified => horn.definitions().map(Claim::Safe),
        SatResult::Unsat => horn.lemmas().map(Claim::Safe),
        SatResult::Sat => horn.ground_atoms().map(Claim::Reaches),
        SatResult::Unknown if tuning.effort.is_some_and(exhausted) => {
            horn.lemmas().map(Claim::Unfinished)
        }
        SatResult::Unknown => None,
    };
    control.proceed()?;
    Ok(claim.unwrap_or(Claim::Failed))
}

fn parameters(tuning: Tuning, control: &Control) -> Params {
    let mut params = Params::new();
    params.set_symbol("engine", "spacer");
    for name in TRANSFORMATIONS {
        params.set_bool(name, false);
    }
    params.set_bool("spacer.global", tuning.global_guidance);
    if tuning.quantified {
        params.set_bool("spacer.q3.use_qgen", true);
        params.set_bool("spacer.ground_pobs", false);
        params.set_bool("spacer.mbqi", false);
    }
    params.set_u32("spacer.random_seed", tuning.seed);
    if let Some(remaining) = control.remaining() {
        params.set_u32(
            "timeout",
            u32::try_from(remaining.as_millis() + 1).unwrap_or(u32::MAX),
        );
    }
    params
}

struct Horn {
    engine: Fixedpoint,
    relations: BTreeMap<Predicate, FuncDecl>,
    /// The head of every query.
    goal: FuncDecl,
    encoder: Encoder,
}

impl Horn {
    fn new(problem: &HornProblem) -> Horn {
        let engine = Fixedpoint::new();
        let declare = |name: String, types: &[Type]| {
            let sorts = Vec::from_iter(types.iter().copied().map(z3_sort));
            let relation =
                FuncDecl::new(name, &sorts.iter().collect::<Vec<_>>(), &z3::Sort::bool());
            engine.register_relation(&relation);
            relation
        };
        let mut relations = BTreeMap::new();
        for (_, clause) in problem.clauses() {
            for &Atom { predicate, .. } in clause.atoms() {
                let name = format!("p{}", predicate.0);
                relations
                    .entry(predicate)
                    .or_insert_with(|| declare(name, problem.types(predicate)));
            }
        }
        let goal = declare("goal".to_owned(), &[]);
        Horn {
            engine,
            relations,
            goal,
            encoder: Encoder::default(),
        }
    }

    fn add_rules(&mut self, problem: &HornProblem, control: &Control) -> Result<(), Stopped> {
        for (_, clause) in problem.clauses() {
            control.proceed()?;
            let mut premises: Vec<Bool> = clause.body.iter().map(|body| self.atom(body)).collect();
            premises.push(self.encoder.formula(&clause.constraint));
            let head = match &clause.head {
                Some(head) => self.atom(head),
                None => application(&self.goal, &[]),
            };
            let variables: Vec<Term> = clause.variables().into_iter().map(Term::from).collect();
            let variables = self.expressions(&variables);
            let rule = Bool::and(&premises).implies(head);
            self.engine.add_rule(
                &z3::ast::forall_const(&borrowed(&variables), &[], &rule),
                None,
            );
        }
        Ok(())
    }

    /// The limit is set on the context. Z3 4 does not know `rlimit` as a parameter of a fixedpoint,
    /// and then silently drops all the other parameters too.
    fn query(&self, effort: Option<u32>) -> SatResult {
        let mut context = z3::Context::thread_local();
        context.update_param_value("rlimit", &effort.unwrap_or(0).to_string());
        let result = self.engine.query(&application(&self.goal, &[]));
        context.update_param_value("rlimit", "0");
        result
    }

    fn atom(&mut self, atom: &Atom) -> Bool {
        let arguments = self.expressions(&atom.arguments);
        application(&self.relations[&atom.predicate], &arguments)
    }

    fn expressions(&mut self, terms: &[Term]) -> Vec<Dynamic> {
        let expression = |term| self.encoder.expression(term);
        terms.iter().map(expression).collect()
    }

    /// The lemmas that hold at every depth.
    fn lemmas(&self) -> Option<Model> {
        let definitions = self.relations.iter().map(|(&predicate, relation)| {
            Some((
                predicate,
                decode(&self.engine.get_cover_delta(-1, relation)?.into())?,
            ))
        });
        Some(Model {
            definitions: definitions.collect::<Option<_>>()?,
        })
    }

    fn predicates_by_name(&self) -> BTreeMap<String, Predicate> {
        let relations = self.relations.iter();
        BTreeMap::from_iter(relations.map(|(&predicate, relation)| (relation.name(), predicate)))
    }

    /// The model in Z3's answer. Unlike its lemmas, that keeps the parameters apart from the
    /// variables of quantifiers.
    fn definitions(&self) -> Option<Model> {
        let answer = Dynamic::from(self.engine.get_answer()?);
        let parts = match answer.safe_decl().map(|operator| operator.kind()) {
            Ok(z3::DeclKind::And) => answer.children(),
            _ => vec![answer],
        };
        let predicates = self.predicates_by_name();
        let mut model = Model::default();
        for part in &parts {
            let (name, formula) = decode_definition(part)?;
            model
                .definitions
                .extend(predicates.get(&name).map(|&predicate| (predicate, formula)));
        }
        Some(model)
    }

    /// Walks the proof, and each shared part once. A node's last child is its conclusion; its
    /// premises come before that.
    fn ground_atoms(&self) -> Option<Vec<Atom>> {
        let predicates = self.predicates_by_name();
        let mut atoms = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(Dynamic::from(self.engine.get_answer()?), false)];
        while let Some((proof, expanded)) = pending.pop() {
            let mut premises = proof.is_app().then(|| proof.children())?;
            let conclusion = premises.pop()?;
            if !expanded {
                if seen.insert(proof.clone()) {
                    pending.push((proof, true));
                    pending.extend(premises.into_iter().map(|premise| (premise, false)));
                }
                continue;
            }
            let relation = conclusion.safe_decl().ok();
            if let Some(predicate) = relation.and_then(|relation| predicates.get(&relation.name()))
                && proof.decl().kind() == z3::DeclKind::PrHyperResolve
            {
                let arguments = conclusion
                    .children()
                    .iter()
                    .map(decode)
                    .collect::<Option<Vec<_>>>()?;
                atoms.push(predicate.of(arguments));
            }
        }
        Some(atoms)
    }
}

fn application(relation: &FuncDecl, arguments: &[Dynamic]) -> Bool {
    relation
        .apply(&borrowed(arguments))
        .as_bool()
        .expect("relations are declared as Boolean")
}

fn borrowed(expressions: &[Dynamic]) -> Vec<&dyn Ast> {
    expressions
        .iter()
        .map(|expression| expression as &dyn Ast)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smtlib;

    #[test]
    fn spacer_stops_when_its_effort_is_spent_and_leaves_no_limit_behind() {
        let counting_to = |end: u32| {
            let script = format!(
                "(declare-fun p (Int) Bool) (assert (p 0)) (assert (not (p {end})))
                (assert (forall ((x Int)) (=> (p x) (p (+ x 1))))) (check-sat)"
            );
            smtlib::read_horn(script).unwrap()
        };
        let run = |end, effort| {
            let tuning = Tuning {
                effort,
                ..Tuning::default()
            };
            run_spacer(&counting_to(end), tuning, &Control::default()).unwrap()
        };
        assert!(matches!(run(300, Some(5_000)), Claim::Unfinished(_)));
        assert!(matches!(run(30, None), Claim::Reaches(atoms) if atoms.len() == 31));
    }
}
