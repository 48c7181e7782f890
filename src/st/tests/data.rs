use super::*;

pub const TABLES: &str = "PROGRAM p
    VAR grid, copy : ARRAY [-1..0, 1..N] OF INT := [2(7), 1(), 4, N(0)]; END_VAR
    VAR rows : Rows; timers : ARRAY [1..2] OF TON := [(PT := T#100ms), (PT := T#1s)]; row, k : INT; END_VAR
    VAR CONSTANT N : INT := M + 1; M : INT := 3; WEIGHT : ARRAY [1..2] OF REAL := [0.5, 1.5]; END_VAR
    VAR total : REAL := WEIGHT[2]; END_VAR
        FOR k := 1 TO 2 DO timers[k](IN := TRUE); total := total + WEIGHT[k]; END_FOR
        grid[row, k] := grid[row - 1, k + 1] + rows[k - 1, 1]; copy := grid; grid[0, 3] := 0;
    END_PROGRAM
    TYPE Rows : ARRAY [1..2, 1..2] OF Level := [[1], [3, 4]]; Level : INT (0..9) := 2; END_TYPE";

#[test]
fn arrays_are_initialised_indexed_and_copied() {
    let names = "grid[-1,2] grid[-1,3] copy[0,3] grid[0,3] rows[1,2] total timers[1].Q timers[2].Q";
    assert_eq!(trace(TABLES, 2, names), "7 0 7 0 2 3.5 0 0 | 7 0 7 0 2 5.5 1 0");
}

#[test]
fn an_enumeration_is_its_numbers_under_any_spelling() {
    let types = "TYPE Mode : (Off := 5, Slow, Fast := 16#10) BYTE; Valve : (Off, Open) := Open; END_TYPE ";
    let body = "CASE m OF Off: m := Mode#Slow; Mode.Slow: m := Fast; Mode#Fast: v := Off; s := Busy; END_CASE
        b := v = Off; i := TO_INT(m);";
    let text = types.to_owned() + &program("m : Mode; v : Valve; s : (Idle, Busy);", body);
    assert_eq!(trace(&text, 3, "i v b s"), "6 1 0 0 | 16 1 0 0 | 16 0 1 1");
}

#[test]
fn a_path_names_one_scalar_and_only_top_level_ones_are_listed() {
    let program = build(&[TABLES]).unwrap();
    assert_eq!(program.variable_names().collect::<Vec<_>>(), ["row", "k", "N", "M", "total"]);
    assert_eq!(program.variable("P.Timers[ 2 ].pt"), Some(program.find("timers[2].PT").unwrap()));
    assert!(program.find("WEIGHT[1]").unwrap().is_constant());
    for (path, words) in [("grid", "whole"), ("grid[1,1]", "-1..0"), ("timers[1].EZ", "`ET`"), ("k.x", "beyond")] {
        assert!(program.find(path).unwrap_err().to_string().contains(words), "{path}");
    }
}

#[test]
fn a_variable_may_have_the_name_of_its_enumeration() {
    let text = "TYPE State : (Idle, Busy); END_TYPE ".to_owned() + &program("state : State;", "state := State.Busy;");
    assert_eq!(trace(&text, 1, "state"), "1");
}
