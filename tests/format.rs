//! Snapshots of format 1 are in users' repositories. These files must be read for ever, unchanged.

use adcl::runtime::{Build, Built, Input, Reader, Stop, Value, run_calls};
use adcl::testing::Snapshot;

const ARGUMENTS: &str = include_str!("snapshots/arguments.snap");
const CALLS: &str = include_str!("snapshots/calls.snap");

fn parse(text: &str) -> Snapshot {
    Snapshot::parse(text.as_bytes()).unwrap()
}

fn value(text: &str) -> Value {
    Reader::new(&format!("input: x = {text}"))
        .input()
        .unwrap()
        .arguments()
        .unwrap()[0]
        .clone()
}

#[test]
fn arguments_of_format_1_give_these_values() -> Built<()> {
    let snapshot = parse(ARGUMENTS);
    assert_eq!(
        (&*snapshot.item, &*snapshot.panic),
        ("demo::decode", "attempt to add with overflow")
    );
    let [block, text, rest, mode] = snapshot.input.arguments()? else {
        panic!("not four arguments")
    };
    assert!(
        <&[u8]>::build(block)?
            == [vec![15, 1, 0], vec![255; 16_843_009], vec![1, 0, 1, 0]].concat()
    );
    assert_eq!(String::build(text)?, format!("\x1b[{}", "1;".repeat(16)));
    assert_eq!(
        Build::build(rest),
        Ok((i128::MIN, 16u8, true, '\'', -0.0015f64, Some(())))
    );
    assert_eq!(
        (mode.variant(), mode.field("next")?.to_string().as_str()),
        ("Dim", "[Mode::Off, Mode::On(1)]")
    );
    Ok(())
}

#[test]
fn calls_of_format_1_run_in_this_order() {
    let mut calls = Vec::new();
    let record = |_: &mut _, call: &adcl::runtime::Call| {
        calls.push(call.to_string());
        Ok(())
    };
    run_calls(
        &parse(CALLS).input,
        |first| u8::build(&first.arguments[0]),
        record,
        |value| assert_eq!(*value, 2),
    )
    .unwrap();
    assert_eq!(calls.len(), 33_001);
    assert_eq!(
        [&calls[31], &calls[32], &calls[33], &calls[33_000]],
        ["send(3)", "ack()", "send(3)", "send(4)"]
    );
}

#[test]
fn what_is_written_is_read_back() {
    for mut snapshot in [ARGUMENTS, CALLS].map(parse) {
        snapshot.panic = "two\nlines # with \"quotes\" and \u{202e}".into();
        for source in ["a folder/\"x\".rs", "", "a\\b\r\n---\u{85}"] {
            snapshot.source = source.into();
            snapshot.is_replayed ^= true;
            assert_eq!(parse(&snapshot.to_string()), snapshot);
        }
    }
    for text in [
        "NaN", "-inf", "1e300", "\"\"", "[]", "(1,)", "'\\u{0}'", "Unit",
    ] {
        assert_eq!(value(text).to_string(), text.replace("\\u{0}", "\\0"));
    }
}

#[test]
fn calls_and_code_within_a_value_are_read_back() {
    for text in [
        "{ crate::r#mod::Ring::new(4) }",
        "{ `crate::Date::MAX` 2 times { <crate::Date as a::Step<fn(u8) -> [u8; 4]>>::step::<u8>(-1) } }",
        "[{ Ring::from({ Seed::new() }) Ring::push(\"}\") }] * 3",
        "Some(`(|_| ::std::cmp::Ordering::Equal) as fn(u8) -> Ordering`)",
    ] {
        assert_eq!(value(text).to_string(), text);
    }
    let deep = format!("input: x = {}", "{ f(".repeat(100));
    for (text, complaint) in [
        (&deep[..], "brackets nest more than 64 deep"),
        ("input: x = `open", "expected the closing backtick"),
        ("input: x = { <Ring::new(4) }", "expected `(`"),
    ] {
        assert_eq!(Reader::new(text).input().unwrap_err().message, complaint);
    }
}

#[test]
fn each_form_that_editors_save_gives_the_same_snapshot() {
    let marked = format!("\u{feff}{ARGUMENTS}");
    let forms = [
        marked.clone().into_bytes(),
        ARGUMENTS.replace('\n', "\r\n").into_bytes(),
        ARGUMENTS.replace("    ", "\t").trim_end().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ARGUMENTS
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        [ARGUMENTS.as_bytes(), b"# caf\xe9\n"].concat(),
    ];
    for (position, bytes) in forms.iter().enumerate() {
        assert_eq!(
            Snapshot::parse(bytes),
            Ok(parse(ARGUMENTS)),
            "form {position}"
        );
    }
}

#[test]
fn an_empty_source_takes_nothing_from_the_next_line() {
    for empty in ["source:\n", "source: \r\n"] {
        let text = format!("---\n{empty}---\nformat: 1\nitem: a::b\npanic: \"\"\ninput:");
        let Snapshot { source, item, .. } = parse(&text);
        assert_eq!((&*source, &*item), ("", "a::b"));
    }
}

#[test]
fn an_item_may_have_quotes_or_a_comment() {
    for line in [
        "\"demo::decode\"",
        "'demo::decode'",
        "`demo::decode` # moved",
        "demo::r#decode",
    ] {
        assert_eq!(
            parse(&ARGUMENTS.replace("demo::decode", line)),
            parse(ARGUMENTS)
        );
    }
    for item in [
        "demo::<&'static [u8; 4] as a::B<fn() -> u8>>::c",
        "demo::é::<'#', \"\">",
    ] {
        assert_eq!(parse(&ARGUMENTS.replace("demo::decode", item)).item, item);
    }
}

#[test]
fn a_comment_in_latin_1_leaves_the_text_in_utf_8_alone() {
    let clean = format!("\u{feff}{ARGUMENTS}").replace("\"1;\"", "\"é\"");
    let mixed = [clean.as_bytes(), b"# caf\xe9\n"].concat();
    assert_eq!(Snapshot::parse(&mixed), Ok(parse(&clean)));
}

#[test]
fn damage_is_reported_with_its_line() {
    let deep = "[".repeat(100_000);
    let damages = [
        (
            "format: 1",
            "format: 2",
            "line 5: this adcl reads format 1, not \"2\"",
        ),
        (
            "16_843_009",
            "99999999999999999999",
            "line 9: expected a count below 2^64",
        ),
        ("\"1;\" * 16", "\"1;", "line 10: expected the closing `\"`"),
        (
            "0x10",
            &"9".repeat(40),
            "line 12: expected a number of at most 128 bits",
        ),
        (
            "[Mode::Off",
            &deep,
            "line 13: brackets nest more than 64 deep",
        ),
        (
            "demo::decode",
            "\"demo::decode",
            "line 6: expected the path of an item",
        ),
        ("input:", "<<<<<<< HEAD", "line 8: expected `input:`"),
    ];
    for (sound, damaged, message) in damages {
        let error = Snapshot::parse(ARGUMENTS.replace(sound, damaged).as_bytes())
            .unwrap_err()
            .to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn no_truncation_panics() {
    for text in [ARGUMENTS, CALLS] {
        let header = text.find("panic: ").unwrap();
        for length in 0..text.len() {
            let result = Snapshot::parse(&text.as_bytes()[..length]);
            assert!(length > header || result.is_err());
        }
    }
}

#[test]
fn a_value_must_fit_its_type_and_the_memory() {
    assert_eq!(
        u8::build(&value("256")),
        Err(Stop::Mismatch("expected a `u8`, found `256`".into()))
    );
    assert_eq!(
        Build::build(&value("(1, 5)")),
        Ok(std::time::Duration::new(1, 5))
    );
    assert!(matches!(
        <[u8; 3]>::build(&value("[1] * 4")),
        Err(Stop::Mismatch(_))
    ));
    assert_eq!(
        Vec::<u64>::build(&value("[1, 2] * 18_446_744_073_709_551_615")),
        Err(Stop::TooLarge)
    );
    assert_eq!(
        Vec::<u8>::build(&value("[] * 18_446_744_073_709_551_615")),
        Ok(Vec::new())
    );
    assert!(matches!(
        Input::Arguments(Vec::new(), Vec::new()).calls(),
        Err(Stop::Mismatch(_))
    ));
}
