use super::*;

#[test]
fn operators_bind_as_the_standard_says() {
    assert_values("INT", &[("2 + 3 * 4", 14.0), ("10 - 3 - 2", 5.0), ("-i / 2", -3.0), ("-i MOD 4", -3.0)]);
    assert_values("REAL", &[("2 * 3 ** 2", 18.0), ("2 ** 3 ** 2", 64.0), ("2 ** -1", 0.5)]);
    assert_values("BOOL", &[("TRUE OR TRUE XOR TRUE", 1.0), ("TRUE XOR TRUE & FALSE", 1.0), ("NOT b AND b", 0.0)]);
    assert_values("BOOL", &[("1 < 2 = 3 < 4", 1.0), ("b = 0", 1.0), ("1", 1.0)]);
}

#[test]
fn integers_wrap_at_the_width_of_their_operands() {
    assert_values("INT", &[("32767 + i", -32762.0), ("INT#-32768 / -1", -32768.0)]);
    assert_values("DINT", &[("i * 10_000", 4464.0), ("i * 40_000", 280_000.0), ("d * d", 1_410_065_408.0)]);
}

#[test]
fn a_literal_takes_the_type_of_its_context() {
    assert_values("REAL", &[("16777216.0 + 1.0 + 1.0", 16_777_216.0), ("1.0E3", 1000.0), ("200 * 200", 40_000.0)]);
    assert_values("LREAL", &[("0.1 + 0.2", 0.1 + 0.2), ("i * 0.1", 7.0 * 0.1), ("r * 3", (0.1_f32 * 3.0).into())]);
    assert_values("BOOL", &[("r = 0.1", 1.0), ("200 * 200 > 0", 1.0)]);
}

#[test]
fn a_real_literal_is_rounded_once() {
    // Just above the midpoint of two REALs, by less than an LREAL can tell.
    assert_values("REAL", &[("1.00000005960464477539062500001", (1.0 + f32::EPSILON).into())]);
}

#[test]
fn dividing_integers_drops_the_remainder_even_for_a_real() {
    assert_values("REAL", &[("7 / 2", 3.0), ("i / 2", 3.0), ("i / 2.0", 3.5), ("200 * 200 / 3", 13_333.0)]);
}

#[test]
fn only_not_equal_holds_for_nan() {
    for operator in ["=", "<>", "<", "<=", ">", ">="] {
        let (test, expected) = (format!("(-1.0) ** 0.5 {operator} r"), f64::from(operator == "<>"));
        assert_eq!(evaluate("BOOL", &test), Ok(expected));
        assert_eq!(scan(&[&program("", &format!("IF {test} THEN b := 1; END_IF"))], "b"), Ok(expected));
    }
}

#[test]
fn dividing_by_zero_faults_at_its_line() {
    for expression in ["i / 0", "d MOD 0", "r / 0.0", "1.0 / -0.0"] {
        assert!(evaluate("LREAL", expression).unwrap_err().starts_with("0.st:3: division by zero"));
    }
}

#[test]
fn case_runs_the_first_arm_that_matches() {
    let body = "CASE n OF -5..-1, 9: i := 1; TWO: ; 2..4: IF b THEN ELSE i := 3; END_IF ELSE i := 4; END_CASE";
    for (selector, expected) in [(-5, 1.0), (-1, 1.0), (9, 1.0), (2, 7.0), (4, 3.0), (0, 4.0)] {
        let declarations = format!("n : INT := {selector}; END_VAR VAR CONSTANT TWO : INT := 1 + 1;");
        assert_eq!(scan(&[&program(&declarations, body)], "i"), Ok(expected), "{selector}");
    }
}

#[test]
fn names_comments_and_blocks_may_be_written_in_any_style() {
    let text = "(* a (* nested *) note *) program Насос // note\r\n var_input Größe,\u{a0}y : real := K * 2; end_var \
        var_output time : lreal; end_var var_external g : int; end_var /* note */ ;; TIME := GRÖßE + Y + G; \
        end_program var_global constant k : int := 2; end_var var_global g : int := 1; end_var";
    assert_eq!(scan(&[text], "насос.Time"), Ok(9.0));
}

#[test]
fn programs_run_in_order_sharing_globals_but_not_locals() {
    let double = "VAR_GLOBAL g : INT; END_VAR PROGRAM A VAR n : INT := 2; END_VAR g := g * n; END_PROGRAM";
    let add = "PROGRAM B VAR_GLOBAL G : INT := 1; END_VAR VAR n : INT := 3; END_VAR g := g + n; END_PROGRAM";
    assert_eq!(scan(&[double, add], "g"), Ok(5.0));
    assert_eq!(scan(&[add, double], "g"), Ok(8.0));
    assert!(scan(&[add, double], "n").unwrap_err().contains("`B.n`"));
    assert_eq!(build(&[double, add]).unwrap().variable_names().collect::<Vec<_>>(), ["g", "A.n", "B.n"]);
}

#[test]
fn set_converts_to_the_type_and_restart_undoes_it() {
    let program = build(&[&program("END_VAR VAR CONSTANT k : INT := 5;", "")]).unwrap();
    let variables = ["i", "d", "r", "b", "k"].map(|name| program.variable(name).unwrap());
    let mut machine = Machine::new(&program, Duration::from_millis(100));
    variables.into_iter().for_each(|variable| machine.set(variable, 40_000.7));
    assert_eq!(variables.map(|variable| machine.get(variable)), [32_767.0, 40_001.0, 40_000.7_f32.into(), 1.0, 5.0]);
    assert_eq!(variables.map(|variable| variable.can_hold(40_000.0)), [false, true, true, false, false]);
    machine.restart();
    assert_eq!(variables.map(|variable| machine.get(variable)), [7.0, 100_000.0, 0.1_f32.into(), 0.0, 5.0]);
}

#[test]
fn a_for_loop_counts_either_way_and_ends_at_the_limit_of_its_type() {
    for (ty, range, expected) in [
        ("INT", "1 TO 10 BY 3", "4 13"),
        ("INT", "5 TO 1 BY -2", "3 -1"),
        ("INT", "2 TO 1", "0 2"),
        ("SINT", "120 TO 127", "8 -128"),
        ("USINT", "3 TO 0 BY -1", "4 255"),
        ("ULINT", "18446744073709551614 TO 18446744073709551615", "2 0"),
    ] {
        let text = program(&format!("k : {ty}; n : INT;"), &format!("FOR k := {range} DO n := n + 1; END_FOR"));
        assert_eq!(trace(&text, 1, "n k"), expected, "{range}");
    }
}

#[test]
fn exit_and_continue_belong_to_the_innermost_loop() {
    let body = "FOR i := 1 TO 4 DO IF i = 2 THEN CONTINUE; END_IF
            WHILE TRUE DO x := x * 10 + i; EXIT; END_WHILE
        END_FOR
        REPEAT y := y + 1; IF y = 3 THEN CONTINUE; END_IF z := z + 1; UNTIL y >= 3 END_REPEAT
        RETURN; z := 0;";
    assert_eq!(trace(&program("x, y, z : INT;", body), 1, "x y z"), "134 3 2");
}
