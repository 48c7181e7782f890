use super::*;

#[test]
fn a_real_rounds_to_the_nearest_integer_and_a_tie_to_the_even_one() {
    assert_values("INT", &[("REAL_TO_INT(1.5)", 2.0), ("REAL_TO_INT(2.5)", 2.0), ("TO_INT(-2.6)", -3.0)]);
    assert_values("INT", &[("TRUNC(-2.9)", -2.0), ("REAL_TRUNC_INT(2.9)", 2.0), ("FLOOR(-2.1)", -3.0)]);
    assert_values("INT", &[("DINT_TO_INT(d)", -31_072.0), ("BOOL_TO_INT(NOT b)", 1.0), ("WORD_TO_INT(16#FFFF)", -1.0)]);
    assert_values("BOOL", &[("INT_TO_BOOL(256)", 1.0), ("i < TRUNC(65536.0)", 1.0)]);
    assert_values("INT", &[("WORD_BCD_TO_INT(16#1234)", 1234.0), ("INT_TO_BCD_WORD(42)", 66.0)]);
}

#[test]
fn literals_may_be_typed_and_based() {
    assert_values("INT", &[("16#FF", 255.0), ("2#1010_0000", 160.0), ("8#17", 15.0), ("INT#-3", -3.0)]);
    assert_values("WORD", &[("W#16#F0", 240.0), ("NOT 16#F", 65_520.0), ("BYTE#16#81 OR 256", 385.0)]);
    assert_values("DWORD", &[("BYTE#1 OR SHL(1, 12)", 4097.0)]);
    assert_values("BOOL", &[("BOOL#1", 1.0), ("UINT#65535 > -1", 1.0), ("UDINT#4000000000 > i", 1.0)]);
}

#[test]
fn times_are_added_scaled_and_converted_in_milliseconds() {
    assert_values("TIME", &[("T#1h2m3.5s", 3_723_500.0), ("time#1d_1ms - t#-250us", 86_400_001.25)]);
    assert_values("TIME", &[("T#1s * i", 7000.0), ("r * T#1s", 100.0), ("T#1s / 8", 125.0), ("T#1s / 0.5", 2000.0)]);
    assert_values("TIME", &[("DINT_TO_TIME(d)", 100_000.0), ("REAL_TO_TIME(REAL#100.3 * 1000.0)", 100_300.0)]);
    assert_values("LREAL", &[("TIME_TO_LREAL(T#1500us)", 1.5), ("TIME_TO_DINT(T#1500us)", 1.0)]);
    assert_values("LREAL", &[("TO_REAL(STEP_TIME())", 100.0), ("LTIME_TO_LINT(LTIME#2us)", 2000.0)]);
}

#[test]
fn selection_takes_any_number_of_arguments_by_place_or_by_name() {
    assert_values("INT", &[("MAX(1, i, 3)", 7.0), ("ADD(i, i, 1)", 15.0), ("AND(i, 6, 12)", 4.0), ("MOD(i, 4)", 3.0)]);
    assert_values("INT", &[("LIMIT(MX := 5, MN := 0, IN := i)", 5.0), ("SEL(IN1 := 1, IN0 := 2, G := b)", 2.0)]);
    assert_values("INT", &[("MUX(i - 5, 10, 20, 30)", 30.0), ("MUX(K := 1, IN0 := 4, IN1 := 5)", 5.0)]);
    assert_values("BOOL", &[("GT(9, i, 3)", 1.0), ("GT(9, i, 8)", 0.0), ("b AND_THEN 1 / (i - 7) > 0", 0.0)]);
}

#[test]
fn mathematics_is_done_in_the_type_of_its_argument_or_context() {
    assert_values("LREAL", &[("SQRT(2.0)", 2_f64.sqrt()), ("SQRT(r)", 0.1_f32.sqrt().into()), ("LOG(1000)", 3.0)]);
    assert_values("LREAL", &[("EXPT(2, i)", 128.0), ("4 * ATAN(1)", std::f64::consts::PI), ("SEL(b, 0.1, 1)", 0.1)]);
}

#[test]
fn bits_and_bytes_are_read_and_written_in_place() {
    let body = "w.3 := TRUE; w.%X0 := w.3; w.%B1 := 16#AB; i.15 := TRUE; n.15 := FALSE; b := w.TOP; y := w.%B1;";
    let text = program("w : WORD; y : BYTE; n : INT := -1; END_VAR VAR CONSTANT TOP : INT := 15;", body);
    assert_eq!(trace(&text, 1, "w i n b y"), "43785 -32761 32767 1 171");
}
