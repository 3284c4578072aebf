//! Operations whose result is chosen freely, and the axioms that limit the choice.

use adcl_core::{Answer, Int, Options, solve};

use crate::logic::{Atom, AtomId, Graph, Linear, Logic, Range, Target, Valuation};

/// Whether some choice of the one variable after the input gives the `expected` result.
fn can_give(logic: &Logic, result: &Linear, input: u8, expected: u32) -> bool {
    (0..=8).any(|choice: u8| {
        let given = |atom: AtomId| match logic.atom(atom) {
            _ if atom == AtomId(0) => Some(input.into()),
            Atom::Variable(_) => {
                let Range { low, high } = logic.info(atom).range.clone();
                Some(Int::from(choice).clamp(low, high))
            }
            _ => None,
        };
        Valuation::new(logic, &given).sum(result) == expected.into()
    })
}

#[test]
fn a_coarse_count_of_bits_admits_the_true_one() {
    for high in [1, 2, 3, 4, 127, 128, 255] {
        let mut logic = Logic::new();
        let number = logic.any(Range::new(0, high));
        let zeros = logic.trailing_zeros(&number, 8, false);
        let ones = logic.count_ones(&number, false);
        for input in 0..=high {
            assert!(can_give(&logic, &zeros, input, input.trailing_zeros()));
            assert!(can_give(&logic, &ones, input, input.count_ones()));
        }
    }
}

/// Whether the clauses let each expression have its number.
fn admits(is_fine: bool, pins: impl FnOnce(&mut Logic) -> Vec<(Linear, usize)>) -> bool {
    let mut logic = Logic::new();
    let mut graph = Graph::new(&logic);
    for (value, number) in pins(&mut logic) {
        let is_equal = logic.equal(&value, &Linear::of(number));
        if !logic.restrict(is_equal.yes) {
            return false;
        }
    }
    graph.add_transition(&logic, logic.node(), Target::Site(0));
    let lowered = graph.lower(&logic, is_fine, &|_| true, None).unwrap();
    match solve(&lowered.problem, &Options::new()).answer {
        Answer::Sat(_) => false,
        Answer::Unsat(_) => true,
        _ => panic!("the clauses were not decided"),
    }
}

#[test]
fn the_axioms_of_a_bitwise_and_admit_its_result() {
    let gives = |is_fine, left, right, result| {
        admits(is_fine, |logic| {
            let [a, b] = [0, 1].map(|_| logic.any(Range::new(0, 15)));
            vec![(logic.bit_and(&a, &b), result), (a, left), (b, right)]
        })
    };
    for (left, right) in [(0, 0), (15, 15), (15, 6), (9, 15), (10, 5), (12, 10)] {
        assert!(gives(false, left, right, left & right));
        assert!(gives(true, left, right, left & right));
        assert!(!gives(true, left, right, (left & right) ^ 1));
    }
}

/// Whether the clauses admit a text with these bytes. They also read the zero after it.
fn admits_text(bytes: &[u8]) -> bool {
    admits(true, |logic| {
        let length = logic.add_array(Range::new(0, 99), None, None);
        let text = logic.add_array(Range::new(0, 0xf4), None, None);
        logic.mark_as_text(text, length);
        let mut pins = vec![(logic.read(length, &[]).into(), bytes.len())];
        for (position, &byte) in bytes.iter().chain(&[0]).enumerate() {
            pins.push((
                logic.read(text, &[Linear::of(position)]).into(),
                byte.into(),
            ));
        }
        pins
    })
}

#[test]
fn the_axioms_of_a_text_admit_exactly_utf8() {
    let ends = "\0\u{7f}\u{80}\u{7ff}\u{800}\u{d7ff}\u{e000}\u{ffff}\u{10000}\u{10ffff}";
    assert!(admits_text(ends.as_bytes()));
    for last in ends.chars() {
        assert!(admits_text(last.to_string().as_bytes()), "{last:?}");
    }
    let broken: [&[u8]; 9] = [
        b"\x80",
        b"\x7f\x80",
        b"\xc1\xbf",
        b"\xc2",
        b"\xdf\xbf\xbf",
        b"\xe0\x9f\xbf",
        b"\xed\xa0\x80",
        b"\xf0\x8f\xbf\xbf",
        b"\xf4\x90\x80\x80",
    ];
    for bytes in broken {
        assert!(!admits_text(bytes), "{bytes:x?}");
    }
}

#[test]
fn an_element_has_one_value_that_is_not_excluded() {
    let reads = |indices: [usize; 2], values: [usize; 2]| {
        admits(false, |logic| {
            let array = logic.add_array(Range::new(0, 9), Some(Range::new(4, 6)), None);
            let mut pins = Vec::new();
            for (index, value) in indices.into_iter().zip(values) {
                let at = logic.any(Range::new(0, 9));
                pins.push((logic.read(array, std::slice::from_ref(&at)).into(), value));
                pins.push((at, index));
            }
            pins
        })
    };
    assert!(reads([1, 2], [3, 7]) && reads([2, 1], [3, 7]) && reads([1, 1], [3, 3]));
    assert!(!reads([1, 1], [3, 7]) && !reads([1, 2], [4, 7]) && !reads([1, 2], [3, 6]));
}
