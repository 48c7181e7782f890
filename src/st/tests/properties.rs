use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const FRAGMENTS: &str = "i d r b x 0 1 -32768 2147483648 0.5 1e39 TRUE := := ; ; : , .. ( ) + - * / ** MOD = < AND NOT \
    IF THEN ELSIF ELSE END_IF CASE OF END_CASE (* *) # é VAR END_VAR END_PROGRAM \
    FOR TO BY DO END_FOR WHILE END_WHILE EXIT [ ] . => T#1s T# INT# 16#F %X1 ' \" { } MAX( SEL( TO_INT( EN ENO REGION";

/// Source text, and the value that Rust's own `f32` gives it.
fn real_expression() -> impl Strategy<Value = (String, f32)> {
    let leaf =
        prop_oneof![Just(("r".to_owned(), 0.1)), (-1e3_f32..1e3).prop_map(|value| (format!("{value:?}"), value))];
    leaf.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), 0..3, inner).prop_map(|((left, a), operator, (right, b))| match operator {
            0 => (format!("({left} + {right})"), a + b),
            1 => (format!("({left} - {right})"), a - b),
            _ => (format!("({left} * {right})"), a * b),
        })
    })
}

/// Operands and operators of any type in turn, which get past the parser to the checker.
fn mixed_expression() -> impl Strategy<Value = String> {
    let operand = r"(NOT |-)?(i|d|r|b|0|1|40000|3000000000|0\.5|1e39|T#1s|ULINT#5|i\.15|\(7 / 2\))";
    proptest::string::string_regex(&format!(r"{operand}( (\+|\*|/|\*\*|MOD|=|<|OR) {operand}){{0,3}}")).unwrap()
}

/// Each integer type with its width and whether it has a sign.
const INTEGERS: [(&str, u32, bool); 12] = [
    ("SINT", 8, true),
    ("INT", 16, true),
    ("DINT", 32, true),
    ("LINT", 64, true),
    ("USINT", 8, false),
    ("UINT", 16, false),
    ("UDINT", 32, false),
    ("ULINT", 64, false),
    ("BYTE", 8, false),
    ("WORD", 16, false),
    ("DWORD", 32, false),
    ("LWORD", 64, false),
];

/// Source text of an integer type, and the value that exact arithmetic modulo its width gives it.
fn integer_expression((ty, width, signed): (&'static str, u32, bool)) -> impl Strategy<Value = (String, i128)> {
    let count = 1_i128 << width;
    let least = if signed { -count / 2 } else { 0 };
    let wrap = move |value: i128| value.wrapping_sub(least).rem_euclid(count) + least;
    let leaf = prop_oneof![-3_i128..4, least - 2..least + 2, 0..count].prop_map(wrap);
    leaf.prop_map(move |value| (format!("{ty}#{value}"), value)).prop_recursive(3, 8, 2, move |inner| {
        (inner.clone(), 0..16, inner, 0..width).prop_map(move |((left, a), operator, (right, b), n)| {
            let bits = a.rem_euclid(count);
            let (text, value) = match operator {
                0 => (format!("({left} - {right})"), a - b),
                1 => (format!("({left} * {right})"), a.wrapping_mul(b)),
                2 if b != 0 => (format!("({left} / {right})"), a / b),
                3 if b != 0 => (format!("({left} MOD {right})"), a % b),
                4 => (format!("({left} AND NOT {right})"), a & !b),
                5 => (format!("({left} XOR {right})"), a ^ b),
                6 => (format!("MAX({left}, {right})"), a.max(b)),
                7 => (format!("SEL({left} < {right}, {left}, {right})"), if a < b { b } else { a }),
                8 => (format!("SHL({left}, {n})"), a << n),
                9 => (format!("SHR({left}, {n})"), a >> n),
                10 => (format!("ROL({left}, {n})"), bits << n | bits >> (width - n)),
                11 => (format!("ROR({left}, {n})"), bits >> n | bits << (width - n)),
                12 => (format!("ABS({left})"), a.abs()),
                13 => (format!("TO_{ty}(TO_SINT({left}))"), (a as i8).into()),
                _ => (format!("({left} + {right})"), a + b),
            };
            (text, wrap(value))
        })
    })
}

/// Source text, and its value with `literal` spelling each term's first factor.
fn sum_of_products(literal: fn(i32) -> String) -> impl Strategy<Value = (String, f64)> {
    prop::collection::vec((-99_999..99_999, -99..99), 1..6).prop_map(move |terms| {
        let texts: Vec<_> = terms.iter().map(|&(value, factor)| format!("{} * {factor}", literal(value))).collect();
        (texts.join(" + "), terms.iter().map(|&(value, factor)| f64::from(value * factor)).sum())
    })
}

/// A real program with some of its tokens replaced by others of its own.
fn damaged_program() -> impl Strategy<Value = String> {
    let originals = vec![exports::CODESYS, exports::OPENPLC, exports::SIEMENS, units::REFERENCES, data::TABLES];
    let changes = prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, bool)>(), 1..3);
    (prop::sample::select(originals), changes).prop_map(|(text, changes)| {
        let tokens = crate::st::lexer::tokenize(text);
        let mut words: Vec<_> = tokens.iter().map(|(_, span)| &text[span.clone()]).collect();
        for (at, from, alike) in changes {
            let at = at.index(words.len());
            // A token of the same kind gets past the parser.
            let others: Vec<_> = tokens.iter().filter(|(token, _)| !alike || *token == tokens[at].0).collect();
            words[at] = &text[from.get(&others).1.clone()];
        }
        words.join("\n")
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(61131), ..ProptestConfig::default() })]

    #[test]
    fn real_arithmetic_agrees_with_f32((text, value) in real_expression()) {
        prop_assert_eq!(evaluate("REAL", &text), Ok(value.into()));
    }

    #[test]
    fn integer_arithmetic_agrees_with_exact_arithmetic(
        (ty, (text, value)) in prop::sample::select(&INTEGERS[..]).prop_flat_map(|it| (Just(it.0), integer_expression(it))),
    ) {
        prop_assert_eq!(trace(&program(&format!("x : {ty};"), &format!("x := {text};")), 1, "x"), value.to_string());
    }

    #[test]
    fn time_and_lreal_arithmetic_agree_with_f64(
        (time, milliseconds) in sum_of_products(|value| format!("T#{value}ms")),
        (lreal, value) in sum_of_products(|value| format!("LREAL#{value}")),
    ) {
        prop_assert_eq!((evaluate("TIME", &time), evaluate("LREAL", &lreal)), (Ok(milliseconds), Ok(value)));
    }

    #[test]
    fn a_damaged_program_runs_or_is_refused_at_a_line(text in damaged_program()) {
        crate::st::Sites::of(&Source::new("0.st", &*text));
        let problem = match build(&[&text]) {
            Ok(program) => Machine::new(&program, Duration::from_secs(1)).scan().err().map(|it| program.explain(it)),
            Err(problems) => problems.0.into_iter().next(),
        };
        prop_assert!(problem.is_none_or(|problem| problem.to_string().starts_with("0.st:")));
    }

    #[test]
    fn any_text_is_refused_at_a_line(text in r#"([ -~\n]|[#%'"{}é\u{a0}]|T#|REGION|PROGRAM p ){0,20}"#) {
        prop_assert!(build(&[&text]).unwrap_err().to_string().starts_with("0.st:"));
    }

    #[test]
    fn any_run_of_tokens_runs_or_is_refused_at_a_line(
        words in prop::collection::vec(prop::sample::select(FRAGMENTS.split(' ').collect::<Vec<_>>()), 0..12),
    ) {
        let outcome = scan(&[&program("", &words.join(" "))], "i");
        prop_assert!(outcome.err().is_none_or(|problem| problem.starts_with("0.st:")));
    }

    #[test]
    fn any_mix_of_types_runs_or_is_refused_at_its_line(ty in "BOOL|USINT|INT|DINT|LWORD|REAL|LREAL|TIME", text in mixed_expression()) {
        prop_assert!(evaluate(&ty, &text).err().is_none_or(|problem| problem.starts_with("0.st:3:")));
    }
}
