//! Translates small functions of LLVM IR, and solves their clauses.
//!
//! `fptoui` stands for an input here, since the translation lets it give any integer.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use adcl_core::{Answer, Options, solve};
use adcl_ir::{Encoding, Exhausted, Limits, Linker, Module, Precision, SiteKind, Translator};

const DECLARATIONS: &str = "
declare void @_ZN4core9panicking5panicE() #0
declare void @outside(ptr)
attributes #0 = { cold noreturn uwtable }
";

const GENEROUS: Limits = Limits {
    deadline: None,
    memory: 1 << 30,
};

struct OtherCrate(Arc<Module>);

impl Linker for OtherCrate {
    fn modules_for(&self, _: &str) -> Vec<Arc<Module>> {
        vec![self.0.clone()]
    }
}

/// Translates a function that runs `body`, and then panics if `%bad` is true.
fn encode(body: &str, other_crate: &str, limits: Limits) -> Result<Encoding, Exhausted> {
    let lines: String = body
        .lines()
        .map(|line| match line.trim() {
            label if label.ends_with(':') => format!("{label}\n"),
            instruction => format!("  {instruction}\n"),
        })
        .collect();
    let text = format!(
        "define void @entry() {{\nstart:\n{lines}  br i1 %bad, label %panic, label %end\n\
         panic:\n  call void @_ZN4core9panicking5panicE()\n  unreachable\n\
         end:\n  ret void\n}}\n{DECLARATIONS}"
    );
    let linker = OtherCrate(Arc::new(Module::new(other_crate.into())));
    let translator = Translator::new(Arc::new(Module::new(text)), Box::new(linker));
    let entry = translator.entry("entry", BTreeMap::new()).unwrap();
    translator.encode(&entry, Precision::Coarse, limits)
}

fn panic_answer(encoding: &Encoding) -> Answer {
    let clauses = encoding
        .clauses(|site| site.kind == SiteKind::Panic, None)
        .unwrap();
    solve(clauses.problem(), &Options::new()).answer
}

fn gaps(encoding: &Encoding) -> Vec<&str> {
    let kinds = encoding.sites().iter().map(|site| &site.kind);
    kinds
        .filter_map(|kind| match kind {
            SiteKind::Gap(what) => Some(what.as_str()),
            _ => None,
        })
        .collect()
}

#[track_caller]
fn can_panic_with(body: &str, other_crate: &str) -> bool {
    let encoding = encode(body, other_crate, GENEROUS).unwrap();
    assert_eq!(gaps(&encoding), [""; 0]);
    match panic_answer(&encoding) {
        Answer::Sat(_) => false,
        Answer::Unsat(_) => true,
        _ => panic!("the clauses were not decided"),
    }
}

#[track_caller]
fn can_panic(body: &str) -> bool {
    can_panic_with(body, "")
}

#[test]
fn an_addition_wraps_unless_a_flag_rules_that_out() {
    let body = |flag| {
        format!(
            "%x = fptoui float 0.0 to i8
             %y = add {flag} i8 %x, 1
             %bad = icmp eq i8 %y, 0"
        )
    };
    assert!(can_panic(&body("")));
    assert!(can_panic(&body("nsw")));
    assert!(!can_panic(&body("nuw")));
}

#[test]
fn an_entry_that_cannot_be_read_is_a_gap() {
    let body = "br label %next
        next:
        %lanes = phi <2 x i8> [ zeroinitializer, %start ]
        %bad = icmp eq i8 0, 1";
    assert_eq!(gaps(&encode(body, "", GENEROUS).unwrap()).len(), 1);
}

#[test]
fn an_unused_value_rules_out_no_run() {
    assert!(can_panic(
        "%x = fptoui float 0.0 to i8
         %unused = add nuw i8 %x, 1
         %bad = icmp eq i8 %x, -1"
    ));
}

#[test]
fn each_instruction_reads_the_bits_with_its_own_signedness() {
    let body = |cast, comparison| {
        format!(
            "%x = fptoui float 0.0 to i8
             %y = {cast} i8 %x to i32
             %bad = icmp {comparison} i32 %y, 255"
        )
    };
    assert!(!can_panic(&body("zext", "ugt")));
    assert!(!can_panic(&body("sext", "sgt")));
    assert!(can_panic(&body("sext", "ugt")));
}

#[test]
fn a_partial_write_changes_only_its_own_bytes() {
    let body = |comparison| {
        format!(
            "%word = alloca [4 x i8], align 4
             store i32 287454020, ptr %word, align 4
             %second = getelementptr inbounds i8, ptr %word, i64 1
             store i8 -1, ptr %second, align 1
             %now = load i32, ptr %word, align 4
             %bad = icmp {comparison} i32 %now, {}",
            0x1122_ff44
        )
    };
    assert!(can_panic(&body("eq")));
    assert!(!can_panic(&body("ne")));
}

#[test]
fn a_write_through_one_of_two_pointers_changes_exactly_one_object() {
    let body = |test| {
        format!(
            "%a = alloca [1 x i8], align 1
             %b = alloca [1 x i8], align 1
             store i8 0, ptr %a, align 1
             store i8 0, ptr %b, align 1
             %choice = fptoui float 0.0 to i1
             %either = select i1 %choice, ptr %a, ptr %b
             store i8 7, ptr %either, align 1
             %x = load i8, ptr %a, align 1
             %y = load i8, ptr %b, align 1
             %bad = icmp {test}"
        )
    };
    assert!(can_panic(&body("eq i8 %x, 7")));
    assert!(can_panic(&body("eq i8 %y, 7")));
    assert!(!can_panic(&body("eq i8 %x, %y")));
}

#[test]
fn a_read_that_may_be_before_its_object_gives_any_value() {
    assert!(can_panic(
        "%cell = call ptr @__rust_alloc(i64 1, i64 1)
         store i8 0, ptr %cell, align 1
         %choice = fptoui float 0.0 to i1
         %offset = sext i1 %choice to i64
         %place = getelementptr i8, ptr %cell, i64 %offset
         %x = load i8, ptr %place, align 1
         %bad = icmp eq i8 %x, 9"
    ));
}

#[test]
fn an_undefined_value_is_any_value_of_its_width() {
    assert!(can_panic("%bad = icmp eq i8 undef, 7"));
    assert!(can_panic("%bad = select i1 undef, i1 true, i1 false"));
    let widened = |limit| format!("%x = zext i8 undef to i32\n%bad = icmp ugt i32 %x, {limit}");
    assert!(can_panic(&widened(254)));
    assert!(!can_panic(&widened(255)));
}

/// `%payload` is 5 where `%is_some`, and else undefined. `more` is run in the first case.
fn with_option(more: &str, test: &str) -> String {
    format!(
        "%choice = fptoui float 0.0 to i1
         br i1 %choice, label %some, label %joined
         some:
         {more}
         br label %filled
         filled:
         br label %joined
         joined:
         %is_some = phi i1 [ true, %filled ], [ false, %start ]
         %payload = phi i8 [ 5, %filled ], [ undef, %start ]
         %differs = icmp ne i8 %payload, 5
         %bad = {test} i1 %differs, %is_some"
    )
}

#[test]
fn a_payload_is_known_exactly_where_it_is_defined() {
    let a_loop = "br label %head
        head:
        %again = fptoui float 0.0 to i1
        br i1 %again, label %head, label %done
        done:";
    for more in ["fence seq_cst", a_loop] {
        assert!(!can_panic(&with_option(more, "and")));
        assert!(can_panic(&with_option(more, "icmp ugt")));
    }
}

#[test]
fn a_buffer_that_a_loop_fills_has_the_range_of_what_was_written() {
    let body = |metadata| {
        format!(
            "%buffer = alloca [999 x i8], align 1
             br label %head
             head:
             %i = phi i64 [ 0, %start ], [ %next, %head ]
             %digit = fptoui float 0.0 to i3
             %byte = zext i3 %digit to i8
             %end = getelementptr inbounds i8, ptr %buffer, i64 %i
             store i8 %byte, ptr %end, align 1
             %next = add nuw i64 %i, 1
             %again = fptoui float 0.0 to i1
             br i1 %again, label %head, label %done
             done:
             %index = fptoui float 0.0 to i64
             %place = getelementptr inbounds i8, ptr %buffer, i64 %index
             %x = load i8, ptr %place, align 1{metadata}
             %bad = icmp ugt i8 %x, 7"
        )
    };
    assert!(!can_panic(&body(", !noundef !0")));
    assert!(can_panic(&body("")));
}

#[test]
fn a_pointer_outside_its_object_may_be_moved_by_zero() {
    assert!(can_panic(
        "%cell = alloca [1 x i8], align 1
         %is_inside = fptoui float 0.0 to i1
         %step = zext i1 %is_inside to i64
         %back = sub i64 %step, 1
         %first = getelementptr i8, ptr %cell, i64 %back
         %second = getelementptr inbounds nuw i8, ptr %first, i64 %step
         %bad = icmp eq ptr %first, %second"
    ));
}

#[test]
fn only_a_volatile_access_finds_memory_in_the_first_page() {
    let body = |access: &str, address: u32| {
        format!(
            "%cell = alloca [1 x i8], align 1
             %bad = fptoui float 0.0 to i1
             %place = select i1 %bad, ptr inttoptr (i64 {address} to ptr), ptr inttoptr (i64 9000 to ptr)
             {access}"
        )
    };
    for (access, is_volatile) in [
        ("store i8 1, ptr %place", false),
        ("store volatile i8 1, ptr %place", true),
        (
            "%x = load volatile i8, ptr %place\nstore i8 %x, ptr %cell",
            true,
        ),
        (
            "call void @llvm.memcpy.p0.p0.i64(ptr %place, ptr %cell, i64 1, i1 true)",
            true,
        ),
    ] {
        assert_eq!(can_panic(&body(access, 0)), is_volatile, "{access}");
        assert_eq!(can_panic(&body(access, 4)), is_volatile, "{access}");
        assert!(can_panic(&body(access, 4096)), "{access}");
    }
}

#[test]
fn a_volatile_read_does_not_take_a_low_address_for_an_object() {
    assert!(can_panic(
        "%cell = alloca [1 x i8], align 1
         store i8 0, ptr %cell, align 1
         %choice = fptoui float 0.0 to i1
         %place = select i1 %choice, ptr inttoptr (i64 4 to ptr), ptr %cell
         %x = load volatile i8, ptr %place, align 1
         %bad = icmp ne i8 %x, 0"
    ));
}

#[test]
fn only_a_static_has_one_address() {
    let other = "@text = private unnamed_addr constant [1 x i8] c\"a\", align 1
@one = constant [1 x i8] c\"a\", align 1
@table = constant <{ ptr }> <{ ptr @text }>, align 8
define void @idle() unnamed_addr {\nstart:\n  ret void\n}\n";
    let can_be = |test: &str| can_panic_with(&format!("%bad = icmp {test}"), other);
    assert!(can_be("ne ptr @text, @text") && can_be("ne ptr @idle, @idle"));
    assert!(!can_be("ne ptr @one, @one"));
    assert!(can_be("eq ptr @text, @one"));
    let twice = "%a = load ptr, ptr @table\n%b = load ptr, ptr @table\n%bad = icmp ne ptr %a, %b";
    assert!(can_panic_with(twice, other));
}

/// It counts in steps of 3 for as long as it likes, but below 2³¹.
fn counting_to(value: u32) -> String {
    format!(
        "br label %head
         head:
         %i = phi i32 [ 0, %start ], [ %next, %head ]
         %next = add nsw i32 %i, 3
         %again = fptoui float 0.0 to i1
         br i1 %again, label %head, label %done
         done:
         %last = phi i32 [ %next, %head ]
         %bad = icmp eq i32 %last, {value}"
    )
}

#[test]
fn a_loop_is_followed_to_any_depth() {
    let encoding = encode(&counting_to(3_000_000), "", GENEROUS).unwrap();
    let Answer::Unsat(refutation) = panic_answer(&encoding) else {
        panic!("the counter gets there")
    };
    assert!(refutation.original_length() > 999_990.into());
    assert!(!can_panic(&counting_to(1)));
}

#[test]
fn a_call_is_followed_into_another_crate() {
    let other = "define i8 @half(i8 %x) {\nstart:\n  %y = lshr i8 %x, 1\n  ret i8 %y\n}\n";
    let body = |limit| {
        format!(
            "%x = fptoui float 0.0 to i8
             %y = call i8 @half(i8 %x)
             %bad = icmp ugt i8 %y, {limit}"
        )
    };
    assert!(can_panic_with(&body(126), other));
    assert!(!can_panic_with(&body(127), other));
}

#[test]
fn an_outside_call_is_a_gap_and_may_change_what_it_is_given() {
    let body = "%cell = alloca [1 x i8], align 1
        store i8 0, ptr %cell, align 1
        call void @outside(ptr %cell)
        %now = load i8, ptr %cell, align 1
        %bad = icmp eq i8 %now, 9";
    let encoding = encode(body, "", GENEROUS).unwrap();
    assert_eq!(gaps(&encoding), ["the call of `outside`"]);
    assert!(matches!(panic_answer(&encoding), Answer::Unsat(_)));
}

#[test]
fn an_unknown_instruction_is_a_gap() {
    let encoding = encode("%bad = frobnicate i1 false", "", GENEROUS).unwrap();
    assert_eq!(
        gaps(&encoding),
        ["an LLVM instruction `frobnicate` of this form"]
    );
}

#[test]
fn a_translation_keeps_to_its_limits() {
    let double = |n: u32| format!("%x{} = add i64 %x{n}, %x{n}\n", n + 1);
    let steps: String = (0..5_000).map(double).collect();
    let body = format!("%x0 = fptoui float 0.0 to i64\n{steps}%bad = icmp eq i64 %x5000, 1");
    let deadline = Some(Instant::now());
    let ended = |limits| encode(&body, "", limits).err();
    assert_eq!(
        ended(Limits {
            deadline,
            ..GENEROUS
        }),
        Some(Exhausted::Time)
    );
    assert_eq!(
        ended(Limits {
            memory: 1,
            ..GENEROUS
        }),
        Some(Exhausted::Memory)
    );
}

/// A test's thread has a stack of 2 MiB, which a recursion over this term would overflow.
#[test]
fn a_deep_term_is_lowered_without_recursion_and_within_the_deadline() {
    let step = |n: usize| format!("%x{} = udiv i32 %y, %x{n}\n", n + 1);
    let steps: String = (0..20_000).map(step).collect();
    let body = format!(
        "%x0 = fptoui float 0.0 to i32
         %y = fptoui float 0.0 to i32
         {steps} %bad = icmp eq i32 %x20000, 7"
    );
    let encoding = encode(&body, "", GENEROUS).unwrap();
    let late = encoding.clauses(|_| true, Some(Instant::now()));
    assert_eq!(late.err(), Some(Exhausted::Time));
    let clauses = encoding.clauses(|_| true, None).unwrap();
    assert_eq!(clauses.problem().clauses().count(), 1);
}

#[test]
fn a_named_type_with_too_many_parts_is_a_gap() {
    let level = |n: usize| format!("%T{n} = type {{ %T{0}, %T{0} }}\n", n + 1);
    let types: String = (0..50).map(level).collect();
    let other_crate = format!(
        "{types}%T50 = type {{ i8 }}\n\
         define void @outside(ptr %all) {{\nstart:\n  \
         %second = getelementptr %T0, ptr %all, i64 1\n  ret void\n}}\n"
    );
    let body = "call void @outside(ptr null)
        %bad = icmp eq i8 0, 1";
    assert_eq!(
        gaps(&encode(body, &other_crate, GENEROUS).unwrap()).len(),
        1
    );
}
