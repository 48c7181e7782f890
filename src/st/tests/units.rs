use super::*;

#[test]
fn a_block_keeps_its_inputs_and_state_but_not_its_temporaries() {
    let text = "PROGRAM p VAR a : Sum; b : Sum := (Gain := 10); first : BOOL := TRUE; END_VAR
            IF first THEN a(Gain := 2); ELSE a(); END_IF first := FALSE; b();
        END_PROGRAM
        FUNCTION_BLOCK Sum VAR_INPUT Gain : INT := 1; END_VAR VAR_OUTPUT Total : INT; END_VAR
            VAR_TEMP t : INT := 5; END_VAR t := t + Gain; Total := Total + t;
        END_FUNCTION_BLOCK";
    assert_eq!(trace(text, 2, "a.Total b.Total"), "7 15 | 14 30");
}

#[test]
fn a_function_starts_afresh_and_may_be_its_own_argument() {
    let function = "FUNCTION F : INT VAR_INPUT a : INT; k : INT := 10; END_VAR VAR_OUTPUT odd : BOOL; END_VAR
        VAR n : INT; END_VAR n := n + 1; odd := a.0; F := a * k + n; IF a > 0 THEN RETURN; END_IF F := -1; END_FUNCTION";
    let body = "x := F(F(1, 2), F(2, 3)); y := F(a := 2, NOT odd => b); z := F(0, 1);";
    assert_eq!(trace(&(program("x, y, z : INT;", body) + " " + function), 2, "x y b z"), "22 21 1 -1 | 22 21 1 -1");
}

pub const REFERENCES: &str = "TYPE Pair : STRUCT a, b : INT; END_STRUCT END_TYPE
    FUNCTION Bump : INT VAR_IN_OUT v : INT; END_VAR v := v + 1; Bump := v; END_FUNCTION
    FUNCTION Swapped : Pair VAR_INPUT p : Pair; END_VAR Swapped.a := p.b; Swapped.b := p.a; p.a := 0; END_FUNCTION
    FUNCTION_BLOCK Each VAR_IN_OUT all : ARRAY [1..2] OF Pair; END_VAR VAR k : INT; END_VAR
        FOR k := 1 TO 2 DO Bump(all[k].b); END_FOR
    END_FUNCTION_BLOCK
    PROGRAM p VAR pairs : ARRAY [1..2] OF Pair := [(a := 5), (b := 7)]; e : ARRAY [0..1] OF Each; n, x : INT; END_VAR
        x := n + Bump(n) * 10; e[n](all := pairs); pairs[n] := Swapped(pairs[n]);
    END_PROGRAM";

#[test]
fn var_in_out_is_the_callers_own_variable() {
    assert_eq!(trace(REFERENCES, 1, "x pairs[1].a pairs[1].b pairs[2].b e[0].k e[1].k"), "10 1 5 8 0 3");
}

#[test]
fn en_decides_whether_a_call_runs_and_eno_says_so() {
    let units = "FUNCTION_BLOCK Up VAR_OUTPUT n : INT; END_VAR n := n + 1; ENO := n < 2; END_FUNCTION_BLOCK
        FUNCTION One : INT VAR_INPUT EN : BOOL := TRUE; END_VAR VAR_OUTPUT ENO : BOOL; END_VAR One := 1; END_FUNCTION ";
    let body = "b := NOT b; u(EN := b, n => i, ENO => ok); d := ADD(EN := b, IN1 := 1, IN2 := 2, ENO => added);
        x := One(EN := b, ENO => ran);";
    let text = units.to_owned() + &program("u : Up; ok, added, ran : BOOL; x : INT;", body);
    assert_eq!(trace(&text, 3, "i ok d added x ran"), "1 1 3 1 1 1 | 1 0 0 0 0 0 | 2 0 3 1 1 1");
}

#[test]
fn a_program_that_another_calls_runs_only_then() {
    let text = "PROGRAM Part VAR n : INT; END_VAR n := n + 1; END_PROGRAM
        PROGRAM Main VAR seen : INT; END_VAR Part(); Part(); seen := Part.n; END_PROGRAM";
    assert_eq!(trace(text, 2, "seen"), "2 | 4");
}
