use super::*;

#[track_caller]
fn assert_refused(texts: &[&str], place: &str, words: &str) {
    let problems = build(texts).unwrap_err().to_string();
    assert!(problems.starts_with(place) && problems.contains(words), "wanted {place} {words}, got {problems}");
}

#[test]
fn a_wrong_statement_is_refused_at_its_line() {
    for (body, words) in [
        ("presure := 1;", "did you mean `Pressure`?"),
        ("i := r;", "INT is needed here, but this is REAL"),
        ("i := 32768;", "does not fit INT"),
        ("i := 1.0;", "a whole number"),
        ("r := 1e39;", "does not fit REAL"),
        ("b := 2;", "does not fit BOOL"),
        ("i := b + 1;", "a number is needed"),
        ("IF i THEN END_IF", "BOOL is needed"),
        ("r := r MOD 2;", "MOD needs integers"),
        ("r := -r ** 2;", "`-(a ** b)`"),
        ("k := 1;", "is a constant"),
        ("i = 1;", "`:=`"),
        ("i := 1", "`;` is missing"),
        ("CASE r OF END_CASE", "CASE needs an integer"),
        ("CASE i OF 5..1: END_CASE", "range is empty"),
        ("CASE i OF i: END_CASE", "not a constant"),
        ("(* (* *)", "never closed"),
        ("b := i ≥ 1;", "`≥` has no meaning"),
        ("FOR i := 1 TO 2 DO END_FOR", "`FOR` is not supported"),
        ("return;", "`RETURN` is not supported"),
        ("r := ABS(r);", "a call to `ABS` is not supported"),
        ("d := T#5s;", "TIME literal"),
        ("i := 16#FF;", "based"),
        ("b := i.0;", "bit access"),
        ("i[1] := 0;", "array index"),
        ("{attribute}", "pragma"),
    ] {
        assert_refused(&[&program("Pressure : REAL; END_VAR VAR CONSTANT k : INT;", body)], "0.st:3:", words);
    }
}

#[test]
fn a_wrong_declaration_is_refused_at_its_line() {
    for (declaration, words) in [
        ("x : RAEL;", "did you mean `REAL`?"),
        ("I : INT;", "declared twice"),
        ("g : INT; END_VAR VAR_GLOBAL g : INT;", "declared twice"),
        ("x : INT := i;", "not a constant"),
        ("x : INT := 1 / 0;", "division by zero"),
        ("x : REAL := 1e38 * 10;", "not a finite REAL"),
        ("END_VAR VAR_EXTERNAL CONSTANT x : INT;", "has no value"),
        ("x : TON;", "`TON` is not supported"),
        ("x : ARRAY [1..2] OF INT;", "`ARRAY` is not supported"),
        ("x AT %IX0.0 : BOOL;", "`AT` is not supported"),
        ("END_VAR VAR RETAIN", "`RETAIN` is not supported"),
    ] {
        assert_refused(&[&program(declaration, "")], "0.st:2:", words);
    }
}

#[test]
fn globals_of_one_name_must_agree() {
    let first = "VAR_GLOBAL g : INT := 1; END_VAR PROGRAM p END_PROGRAM";
    assert_refused(&[first, "VAR_GLOBAL g : REAL; END_VAR"], "1.st:1:", "REAL here but INT at 0.st:1");
    assert_refused(&[first, "VAR_GLOBAL g : INT := 0; END_VAR"], "1.st:1:", "different initial value");
    assert_refused(&[first, "VAR_GLOBAL CONSTANT g : INT := 1; END_VAR"], "0.st:1:", "a constant at 1.st:1");
}

#[test]
fn an_unfinished_file_says_what_it_lacks() {
    assert_refused(&[""], "0.st:1:", "no PROGRAM");
    assert_refused(&["PROGRAM p\n"], "0.st:1:", "END_PROGRAM");
    assert_refused(&[&program("", "IF b THEN")], "0.st:4:", "the IF of line 3");
}

#[test]
fn source_beyond_the_limits_is_refused_without_overflowing_the_stack() {
    for (start, repeated, words) in [
        ("i := ", "(", "nested more than"),
        ("b := ", "NOT ", "nested more than"),
        ("", "IF b THEN ", "nested more than"),
        ("", "CASE i OF 1: ", "nested more than"),
        ("i := ", "i + ", "chains more than"),
        ("i := ", "9", "too large"),
        ("", "é", "longer than"),
        ("", "\u{a0}(*", "never closed"),
    ] {
        assert_refused(&[&program("", &format!("{start}{}", repeated.repeat(50_000)))], "0.st:3:", words);
    }
    assert_refused(&[&" ".repeat(2 << 20)], "0.st", "larger than 1 MiB");
}

#[test]
fn source_at_the_limits_runs() {
    let body = format!("{} d := 0{}; {}", "IF TRUE THEN ".repeat(100), " + 1".repeat(500), "END_IF ".repeat(100));
    assert_eq!(scan(&[&program("", &body)], "d"), Ok(500.0));
}
