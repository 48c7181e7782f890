use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const FRAGMENTS: &str = "i d r b x 0 1 -32768 2147483648 0.5 1e39 TRUE := := ; ; : , .. ( ) + - * / ** MOD = < AND NOT \
    IF THEN ELSIF ELSE END_IF CASE OF END_CASE (* *) # é VAR END_VAR END_PROGRAM";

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
    let operand = r"(NOT |-)?(i|d|r|b|0|1|40000|3000000000|0\.5|1e39|\(7 / 2\))";
    proptest::string::string_regex(&format!(r"{operand}( (\+|\*|/|\*\*|MOD|=|<|OR) {operand}){{0,3}}")).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(61131), ..ProptestConfig::default() })]

    #[test]
    fn real_arithmetic_agrees_with_f32((text, value) in real_expression()) {
        prop_assert_eq!(evaluate("REAL", &text), Ok(value.into()));
    }

    #[test]
    fn any_run_of_tokens_runs_or_is_refused_at_a_line(
        words in prop::collection::vec(prop::sample::select(FRAGMENTS.split(' ').collect::<Vec<_>>()), 0..12),
    ) {
        let outcome = scan(&[&program("", &words.join(" "))], "i");
        prop_assert!(outcome.err().is_none_or(|problem| problem.starts_with("0.st:")));
    }

    #[test]
    fn any_mix_of_types_runs_or_is_refused_at_its_line(ty in "BOOL|INT|DINT|REAL|LREAL", text in mixed_expression()) {
        prop_assert!(evaluate(&ty, &text).err().is_none_or(|problem| problem.starts_with("0.st:3:")));
    }
}
