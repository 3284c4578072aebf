//! Turns what the translation has learned into queries, so that a solver can find a false fact.
//!
//! A derived fact claims to hold on every run that reaches its node, and a parameter's range claims
//! to cover every argument. Each region gets one query, for a run that breaks one of its claims.
//! The query may rely on what was assumed before that claim, and on the claims of the regions before
//! it. So a run that breaks any claim is found at the first one that it breaks.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::fact_table::Claim;
use super::formula::{Condition, Formula};
use super::graph::{Graph, Target, Transition};
use super::ids::{NodeId, RegionId};
use super::linear::Linear;
use super::range::Range;
use super::state::Logic;

/// One claim of the translation.
pub struct FactCheck {
    pub region: RegionId,
    /// It holds on the runs of the region that break the claim.
    pub violation: Condition,
    /// The claim, if it is that a sum is in a range.
    pub bounds: Option<(Linear, Range)>,
    /// The last site that the translation met before it made the claim.
    pub previous_site: Option<usize>,
}

/// Something that the translation takes to hold at a node.
struct Statement {
    node: NodeId,
    holds: Condition,
    /// Whether only undefined behaviour breaks it. It is then relied on, and not checked.
    is_assumed: bool,
    bounds: Option<(Linear, Range)>,
    /// How many facts there were before it.
    time: usize,
}

impl Graph {
    /// Adds a transition to `site` for the runs that break a claim, and gives all claims.
    pub fn add_fact_queries(&mut self, logic: &mut Logic, site: usize) -> Vec<FactCheck> {
        let reached = self.conditions_to_reach(logic);
        let mut statements = logic.complete_branches(&reached);
        statements.extend(self.parameter_ranges(logic));
        statements.extend(logic.recorded_facts(&reached));
        statements.sort_by_key(|statement| statement.time);

        let sites =
            Vec::from_iter(self.transitions.iter().filter_map(
                |transition| match transition.target {
                    Target::Site(site) => Some((transition.fact_count, site)),
                    Target::Region(..) => None,
                },
            ));
        let mut assumed: FxHashMap<RegionId, Condition> = FxHashMap::default();
        let mut violations: BTreeMap<RegionId, Vec<Condition>> = BTreeMap::new();
        let mut checks = Vec::new();
        for statement in statements {
            let Some(&is_reached) = reached.get(&statement.node) else {
                continue;
            };
            let region = logic.region_of(statement.node);
            let is_broken = logic.all([is_reached, !statement.holds]);
            let assumed = assumed.entry(region).or_insert(Condition::TRUE);
            if statement.is_assumed {
                *assumed = logic.all([*assumed, !is_broken]);
                continue;
            }
            let violation = logic.all([*assumed, is_broken]);
            violations.entry(region).or_default().push(violation);
            let earlier = sites.partition_point(|&(time, _)| time <= statement.time);
            checks.push(FactCheck {
                region,
                violation,
                bounds: statement.bounds,
                previous_site: sites[..earlier].last().map(|&(_, site)| site),
            });
        }
        // What a region assumes of its values still holds when the next one learns from them.
        for transition in &mut self.transitions {
            if let Some(&assumed) = assumed.get(&logic.region_of(transition.source)) {
                transition.source = logic.bare_child(transition.source, assumed);
            }
        }
        for (region, violations) in violations {
            let (start, any) = (self.regions[region.0].start, logic.either(violations));
            self.transitions.push(Transition {
                // The facts at the region's first node are among those in question.
                fact_count: logic.at(start).earlier_facts,
                source: logic.bare_child(start, any),
                target: Target::Site(site),
            });
        }
        checks
    }

    /// For each node that was not given up, the condition under which a run of its region gets there.
    fn conditions_to_reach(&self, logic: &mut Logic) -> FxHashMap<NodeId, Condition> {
        let abandoned = BTreeSet::from_iter(&self.abandoned);
        let mut reached = FxHashMap::from_iter([(NodeId::ROOT, Condition::TRUE)]);
        for id in logic
            .all_nodes()
            .skip(1)
            .filter(|id| !abandoned.contains(id))
        {
            let node = logic.at(id);
            let Some(&above) = reached.get(&node.parent) else {
                continue;
            };
            let way = match self.regions[node.region.0].start == id {
                true => Condition::TRUE,
                false => logic.all([above, node.condition]),
            };
            reached.insert(id, way);
        }
        reached
    }

    /// That each argument of a transition is in the range of its parameter.
    fn parameter_ranges(&self, logic: &mut Logic) -> Vec<Statement> {
        let mut statements = Vec::new();
        for transition in &self.transitions {
            let Target::Region(region, arguments) = &transition.target else {
                continue;
            };
            for (&parameter, argument) in self.regions[region.0].parameters.iter().zip(arguments) {
                let range = logic.info(parameter).range.clone();
                statements.push(Statement {
                    node: transition.source,
                    holds: logic.plainly_within(argument, &range),
                    is_assumed: false,
                    bounds: Some((argument.clone(), range)),
                    time: transition.fact_count,
                });
            }
        }
        statements
    }
}

impl Logic {
    fn recorded_facts(&mut self, reached: &FxHashMap<NodeId, Condition>) -> Vec<Statement> {
        let mut statements = Vec::new();
        for node in self.all_nodes().filter(|node| reached.contains_key(node)) {
            for time in self.at(node).facts.clone() {
                let fact = self.facts.all[time].clone();
                let (holds, bounds) = match fact.claim {
                    Claim::Holds(condition) => (condition, None),
                    Claim::Within(terms, range) => {
                        let sum = Linear::from(terms);
                        (self.plainly_within(&sum, &range), Some((sum, range)))
                    }
                };
                statements.push(Statement {
                    node,
                    holds,
                    is_assumed: fact.is_assumed,
                    bounds,
                    time,
                });
            }
        }
        statements
    }

    /// That a run takes one of the arms of each branch. A branch has no arm for a way that is
    /// undefined behaviour, such as to an `unreachable`.
    fn complete_branches(&mut self, reached: &FxHashMap<NodeId, Condition>) -> Vec<Statement> {
        let mut branches: BTreeMap<NodeId, Vec<Condition>> = BTreeMap::new();
        for id in self.all_nodes().filter(|id| reached.contains_key(id)) {
            let node = self.at(id);
            if let Some(first) = node.first_arm() {
                branches.entry(first).or_default().push(node.condition);
            }
        }
        let statement = |(first, guards): (NodeId, Vec<Condition>)| Statement {
            node: self.at(first).parent,
            time: self.at(first).earlier_facts,
            holds: self.either(guards),
            is_assumed: true,
            bounds: None,
        };
        branches.into_iter().map(statement).collect()
    }

    /// Like [`within`](Self::within), but it uses no fact.
    fn plainly_within(&mut self, value: &Linear, range: &Range) -> Condition {
        if let Some(constant) = value.as_constant() {
            return range.has(constant).into();
        }
        let (factor, terms) = value.primitive();
        let Some(range) = range.plus(&Range::point(-&value.constant)).divided(&factor) else {
            return Condition::FALSE;
        };
        let mut at_most =
            |bound: &Int| self.condition(Formula::AtMost(terms.clone(), bound.clone()));
        let (is_below, is_not_above) = (at_most(&(&range.low - 1)), at_most(&range.high));
        self.all([!is_below, is_not_above])
    }
}

#[cfg(test)]
mod tests {
    use adcl_core::{Answer, Options, solve};

    use super::*;
    use crate::logic::Part;

    /// Whether the queries find a false claim among those that `translate` makes about a byte.
    fn has_false_claim(translate: impl FnOnce(&mut Logic, &mut Graph, Linear)) -> bool {
        let mut logic = Logic::new();
        let mut graph = Graph::new(&logic);
        let byte = logic.any(Range::new(0, 255));
        translate(&mut logic, &mut graph, byte);
        graph.add_fact_queries(&mut logic, 0);
        let lowered = graph.lower(&logic, true, &|_| true, None).unwrap();
        match solve(&lowered.problem, &Options::new()).answer {
            Answer::Sat(_) => false,
            Answer::Unsat(_) => true,
            _ => panic!("the queries were not decided"),
        }
    }

    fn go_below(logic: &mut Logic, value: &Linear, limit: u64) {
        let is_below = logic.less(value, &Linear::of(limit));
        assert!(logic.restrict(is_below.yes));
    }

    #[test]
    fn a_derived_range_must_follow_from_the_path() {
        for (greatest, is_false) in [(9, false), (8, true)] {
            let found = has_false_claim(|logic, _, byte| {
                go_below(logic, &byte, 10);
                logic.derive(&byte, &Range::new(0, greatest));
            });
            assert_eq!(found, is_false);
        }
    }

    #[test]
    fn only_an_earlier_assumption_excuses_a_fact() {
        let (narrow, narrower) = (Range::new(0, 9), Range::new(0, 5));
        assert!(!has_false_claim(|logic, _, byte| {
            let square = logic.multiply(&byte, &byte);
            logic.assume_within(&byte, &narrow);
            logic.derive(&square, &Range::new(0, 81));
        }));
        assert!(has_false_claim(|logic, _, byte| {
            logic.derive(&byte, &narrow);
            logic.assume_within(&byte, &narrower);
        }));
    }

    #[test]
    fn an_assumption_holds_in_later_regions() {
        for (greatest, is_false) in [(9, false), (8, true)] {
            let found = has_false_claim(|logic, graph, byte| {
                let half = logic.divide_by(&byte, &2.into(), Part::Quotient);
                logic.assume_within(&half, &Range::new(0, 4));
                let entry = logic.node();
                let next = graph.start_region(logic, "join".into(), &[entry]);
                graph.add_transition(logic, entry, Target::Region(next, Vec::new()));
                logic.derive(&byte, &Range::new(0, greatest));
            });
            assert_eq!(found, is_false);
        }
    }

    #[test]
    fn only_the_nodes_below_code_that_was_given_up_are_left_out() {
        assert!(!has_false_claim(|logic, graph, byte| {
            let (entry, first) = (logic.node(), logic.next_node());
            logic.step();
            logic.derive(&byte, &Range::new(0, 5));
            // This claim stays, and so does the assumption beside the code that it rests on.
            logic.go_to(entry);
            logic.step();
            logic.assume_within(&byte, &Range::new(0, 9));
            logic.go_to(entry);
            logic.derive(&byte, &Range::new(0, 9));
            graph.roll_back(0, first);
        }));
    }

    #[test]
    fn a_parameter_must_have_room_for_each_argument() {
        for (greatest, is_false) in [(10, false), (9, true)] {
            let found = has_false_claim(|logic, graph, _| {
                let entry = logic.node();
                let head = graph.start_region(logic, "loop".into(), &[entry]);
                let counter = logic.variable(Range::new(0, greatest));
                graph.set_parameters(head, vec![counter]);
                let counter = Linear::from(counter);
                go_below(logic, &counter, 10);
                graph.add_transition(logic, entry, Target::Region(head, vec![Linear::of(0)]));
                graph.add_transition(
                    logic,
                    logic.node(),
                    Target::Region(head, vec![&counter + 1]),
                );
            });
            assert_eq!(found, is_false);
        }
    }
}
