//! Reads the input and the counts of the loops off a refutation, without running its loops out.

mod elements;
mod text;
mod value;
mod walk;

use adcl_core::{Int, Refutation, Segment, Term};
use adcl_items::{Call, Step};
use adcl_source::FunctionId;

use self::elements::Observation;
pub use self::walk::TooLarge;
use self::walk::{Indices, merged};
use crate::encoding::{Clauses, InputCall};
use crate::logic::{Atom, AtomId, RegionId, Valuation};
use crate::site::{CallStack, Site};

/// A refutation, with the clauses that it refutes.
pub struct Witness<'a> {
    clauses: &'a Clauses<'a>,
    refutation: &'a Refutation,
    last: &'a adcl_core::Step,
    /// Where the run ends.
    pub site: &'a Site,
}

impl<'a> Witness<'a> {
    /// `None` if the refutation does not end in one of these clauses' queries.
    pub fn new(clauses: &'a Clauses, refutation: &'a Refutation) -> Option<Self> {
        let Segment::Step(last) = refutation.segments.last()? else {
            return None;
        };
        let site = clauses.lowered.origins.get(last.clause.index())?.1.err()?;
        Some(Self {
            clauses,
            refutation,
            last,
            site: &clauses.encoding.trace.sites[site],
        })
    }

    fn region(&self, step: &adcl_core::Step) -> RegionId {
        self.clauses.lowered.origins[step.clause.index()].0
    }

    /// The loop of which a clause ends an iteration. A loop's own regions are made after its head.
    fn repeated_by(&self, clause: adcl_core::ClauseId) -> Option<RegionId> {
        let (source, target) = self.clauses.lowered.origins[clause.index()];
        target.ok().filter(|target| *target <= source)
    }

    fn with_values<T>(
        &self,
        step: &adcl_core::Step,
        indices: &Indices,
        read: impl FnOnce(&mut Valuation) -> T,
    ) -> T {
        let given = |atom: AtomId| {
            walk::evaluate(
                step.values
                    .get(self.clauses.lowered.variables.get(&atom)?)?,
                indices,
            )
        };
        read(&mut Valuation::new(&self.clauses.encoding.logic, &given))
    }

    /// Each loop with the iterations that the run completes, in the order in which they start.
    /// An unrolled loop is counted only outside of other loops.
    pub fn loops(&self) -> Vec<(&'a CallStack, Int)> {
        let (trace, logic) = (&self.clauses.encoding.trace, &self.clauses.encoding.logic);
        let (mut counts, mut heads): (Vec<(&CallStack, Int)>, _) = (Vec::new(), Vec::new());
        let mut add = |stack: &'a CallStack, count: Int| match counts
            .iter_mut()
            .find(|counted| counted.0 == stack)
        {
            Some(counted) => counted.1 += count,
            None => counts.push((stack, count)),
        };
        let mut pending: Vec<_> = self
            .refutation
            .segments
            .iter()
            .rev()
            .map(|segment| (segment, true))
            .collect();
        while let Some((segment, is_outermost)) = pending.pop() {
            let step = match segment {
                Segment::Step(step) => step,
                Segment::Loop(repeated) => {
                    pending.extend(repeated.body.iter().rev().map(|segment| (segment, false)));
                    continue;
                }
            };
            let unrolled = trace.iterations.iter().filter(|iteration| {
                is_outermost && logic.region_of(iteration.1) == self.region(step)
            });
            self.with_values(step, &Indices::new(), |values| {
                unrolled
                    .filter(|iteration| values.reaches(iteration.1))
                    .for_each(|iteration| add(&iteration.0, Int::ONE))
            });
            if let Some(head) = self
                .repeated_by(step.clause)
                .filter(|head| !heads.contains(head))
            {
                heads.push(head);
                let count = self
                    .refutation
                    .weighted_length(|clause| (self.repeated_by(clause) == Some(head)).into());
                add(&trace.loops[&head], count);
            }
        }
        counts
    }

    /// The variables of the source at the last loop head before the site, with their values.
    pub fn last_values(&self) -> Vec<(&'a str, &'a Term)> {
        let problem = self.clauses.problem();
        let arguments = problem
            .clause(self.last.clause)
            .and_then(|clause| clause.body.as_ref());
        let variables = arguments
            .into_iter()
            .flat_map(|atom| &atom.arguments)
            .filter_map(Term::as_var);
        let named = |var| {
            Some((
                problem
                    .variable_name(var)
                    .filter(|name| !name.starts_with('_'))?,
                self.last.values.get(&var)?,
            ))
        };
        variables.filter_map(named).collect()
    }

    /// The calls that the entry makes, with their arguments.
    pub fn calls(&self) -> Result<Vec<Step>, TooLarge> {
        let (trace, logic) = (&self.clauses.encoding.trace, &self.clauses.encoding.logic);
        let calls_in = |region: RegionId| {
            trace
                .calls
                .iter()
                .filter(move |call| logic.region_of(call.node) == region)
        };
        // What a call's own step reads belongs to that call alone. What a later one reads is taken
        // to hold for each call of that function.
        let later = walk::collect(&self.refutation.segments, &|step, indices| {
            let mut observations = self.observations(step, indices);
            observations.retain(|observation| {
                !calls_in(self.region(step)).any(|call| {
                    call.arguments
                        .values()
                        .any(|shape| shape.arrays.contains(&observation.array))
                })
            });
            Ok(observations)
        })?;
        let steps = walk::collect(&self.refutation.segments, &|step, indices| {
            let calls: Vec<_> = self.with_values(step, indices, |values| {
                calls_in(self.region(step))
                    .filter(|call| values.reaches(call.node))
                    .collect()
            });
            let of_step = if calls.is_empty() {
                Vec::new()
            } else {
                self.observations(step, indices)
            };
            let call = |call: &InputCall| {
                let all: Vec<&Observation> = of_step.iter().chain(&later).collect();
                let arguments = call
                    .arguments
                    .values()
                    .map(|shape| value::build(logic, shape, &all, 0));
                Ok(Step::Call(Call {
                    function: FunctionId(call.function),
                    arguments: arguments.collect::<Result<_, _>>()?,
                }))
            };
            calls.into_iter().map(call).collect()
        })?;
        Ok(merged(steps))
    }

    /// The parts of the input that a step reads, and that matter to its clause.
    fn observations(&self, step: &adcl_core::Step, indices: &Indices) -> Vec<Observation> {
        let encoding = self.clauses.encoding;
        let reads = encoding
            .reads
            .iter()
            .filter(|read| encoding.logic.region_of(read.1) == self.region(step));
        let mut seen = Vec::new();
        self.with_values(step, indices, |values| {
            let observe = |&(atom, node): &(AtomId, _)| {
                let (Atom::Read(array, read_at), Some(value)) =
                    (encoding.logic.atom(atom), values.given(atom))
                else {
                    return None;
                };
                (!seen.contains(&atom) && values.reaches(node)).then(|| seen.push(atom))?;
                let position = |index| u64::try_from(values.sum(index)).ok();
                Some(Observation::single(
                    *array,
                    read_at.iter().map(position).collect::<Option<_>>()?,
                    value,
                ))
            };
            reads.filter_map(observe).collect()
        })
    }
}
