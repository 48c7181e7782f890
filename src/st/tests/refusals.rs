use super::*;

#[track_caller]
fn assert_refused(texts: &[&str], place: &str, words: &str) {
    let problems = build(texts).unwrap_err().to_string();
    assert!(problems.starts_with(place) && problems.contains(words), "wanted {place} {words}, got {problems}");
}

#[test]
fn a_wrong_statement_is_refused_at_its_line() {
    let declarations = "Pressure : REAL; t : TON; a : ARRAY [1..2] OF INT; END_VAR VAR CONSTANT k : INT;";
    for (body, words) in [
        ("presure := 1;", "did you mean `Pressure`?"),
        ("i := r;", "INT is needed here, but this is REAL"),
        ("i := 32768;", "does not fit INT"),
        ("i := -32768 / -1;", "does not fit INT"),
        ("i := 1.0;", "a whole number"),
        ("r := 1e39;", "does not fit REAL"),
        ("b := 2;", "does not fit BOOL"),
        ("i := b + 1;", "a number is needed"),
        ("IF i THEN END_IF", "BOOL is needed"),
        ("r := r MOD 2;", "an integer is needed"),
        ("r := -r ** 2;", "`-(a ** b)`"),
        ("k := 1;", "is a constant"),
        ("i = 1;", "`:=`"),
        ("i := 1", "`;` is missing"),
        ("CASE r OF END_CASE", "CASE needs an integer"),
        ("CASE i OF 5..1: END_CASE", "range is empty"),
        ("CASE i OF i: END_CASE", "not a constant"),
        ("(* (* *)", "never closed"),
        ("b := i ≥ 1;", "`≥` has no meaning"),
        ("i := d;", "DINT_TO_INT"),
        ("i := 16#FG;", "not a number"),
        ("i := T#5s;", "TIME_TO_INT"),
        ("b := T#5s > 5;", "TIME is needed"),
        ("b := T#1s2m > T#0s;", "not a time"),
        ("b := i.16;", "INT has no bit 16"),
        ("i[1] := 0;", "INT has no elements"),
        ("EXIT;", "in no loop"),
        ("FOR r := 1 TO 2 DO END_FOR", "FOR needs an integer"),
        ("r := SQTR(r);", "did you mean `SQRT`?"),
        ("r := LIMIT(0, r);", "gives no `MX`"),
        ("r := ABS(r, r);", "one too many"),
        ("TON(IN := b);", "declare an instance"),
        ("t(IN := b, IN := b);", "given twice"),
        ("t(Q := b);", "`Q =>`"),
        ("t(PV := 1);", "not a parameter"),
        ("t.Q := b;", "cannot be written"),
        ("b := t(IN := b);", "gives no value"),
        ("a[3] := 1;", "index 3 is out of range 1..2"),
        ("b := a = a;", "a single value"),
        ("b := %IX0.0;", "address of no variable"),
        ("{IF defined(x)} i := 1; {END_IF}", "conditional compilation"),
        ("i := LEN('a');", "`LEN` is not supported"),
        ("b := D#2020-01-01 > 0;", "`D` is not supported"),
        ("i := d := 1;", "chain of assignments"),
        ("i^ := 1;", "pointer"),
        ("JMP there;", "`JMP` is not supported"),
        ("METHOD m", "`METHOD` is not supported"),
    ] {
        assert_refused(&[&program(declarations, body)], "0.st:3:", words);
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
        ("x : REAL := 1e38 * 10;", "does not fit REAL"),
        ("END_VAR VAR_EXTERNAL CONSTANT x : INT;", "has no value"),
        ("x : REAL := EXP(1000);", "not a finite REAL"),
        ("x : STRING;", "`STRING` is not supported"),
        ("x : STRING(20);", "`STRING` is not supported"),
        ("x : POINTER TO INT;", "`POINTER` is not supported"),
        ("x : DATE;", "`DATE` is not supported"),
        ("x : BOOL R_EDGE;", "`R_EDGE` is not supported"),
        ("END_VAR VAR_STAT x : INT;", "`VAR_STAT` is not supported"),
        ("x : ARRAY [*] OF INT;", "variable length"),
        ("x : ARRAY [1..2] OF INT := [3(0)];", "no room"),
        ("x : ARRAY [1..1000, 1..1000] OF INT;", "more than 500000 values"),
        ("x : TON := (TP := T#1s);", "did you mean `PT`?"),
        ("x : INT (0..5) := 6;", "value 6 is out of range 0..5"),
        ("x AT %MW0 : INT; y AT %MW0 : WORD;", "also holds `x`"),
        ("END_VAR VAR CONSTANT x : INT := y; y : INT := x;", "depends on itself"),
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
    assert_refused(&[&" ".repeat(5 << 20)], "0.st", "larger than 4 MiB");
}

#[test]
fn source_at_the_limits_runs() {
    let body = format!("{} d := 0{}; {}", "IF TRUE THEN ".repeat(100), " + 1".repeat(500), "END_IF ".repeat(100));
    assert_eq!(scan(&[&program("", &body)], "d"), Ok(500.0));
}

#[test]
fn a_wrong_unit_is_refused_at_its_line_even_if_nothing_calls_it() {
    for (unit, words) in [
        ("FUNCTION F : INT F := G(); END_FUNCTION FUNCTION G : INT G := F(); END_FUNCTION", "recursion"),
        ("FUNCTION_BLOCK B VAR inner : B; END_VAR END_FUNCTION_BLOCK", "itself"),
        ("FUNCTION_BLOCK B EXTENDS TON END_FUNCTION_BLOCK", "`EXTENDS` is not supported"),
        ("FUNCTION F : INT F := nothing; END_FUNCTION", "not declared"),
        ("FUNCTION F VAR_IN_OUT v : INT; END_VAR END_FUNCTION FUNCTION G F(); END_FUNCTION", "given no `v`"),
        ("FUNCTION F VAR_IN_OUT v : INT; END_VAR END_FUNCTION FUNCTION G F(1); END_FUNCTION", "a variable is needed"),
        ("TYPE A : (On); B : (On); END_TYPE FUNCTION F : INT F := On; END_FUNCTION", "both A and B"),
        ("TYPE A : (X); B : (Y); END_TYPE FUNCTION F : A F := B#Y; END_FUNCTION", "A is needed"),
        ("TYPE U : UNION a : INT; END_UNION END_TYPE", "`UNION` is not supported"),
        ("CONFIGURATION C TASK T (SINGLE := TRUE); PROGRAM I WITH T : p; END_CONFIGURATION", "SINGLE"),
    ] {
        assert_refused(&[&format!("PROGRAM p END_PROGRAM\n{unit}")], "0.st:2:", words);
    }
}

#[test]
fn what_would_grow_without_bound_is_refused() {
    let chain = |count: usize, link: &str, last: &str| {
        let links = (0..count).map(|n| link.replace('@', &n.to_string()).replace('$', &(n + 1).to_string()));
        links.chain([last.replace('@', &count.to_string())]).collect::<Vec<_>>().join(" ")
    };
    let function = |count, body: &str| {
        chain(count, &format!("FUNCTION F@ : INT {body} END_FUNCTION"), "FUNCTION F@ : INT END_FUNCTION")
            + " PROGRAM p F0(); END_PROGRAM"
    };
    let types = |count, link| format!("TYPE {} END_TYPE PROGRAM p END_PROGRAM", chain(count, link, "T@ : INT;"));
    let constants = chain(50, &format!("K@ : INT := K${};", " + 1".repeat(400)), "K@ : INT;");
    for (text, words) in [
        (function(30, "F$(); F$(); F$();"), "operations"),
        (function(5000, "F$();"), "calls are nested"),
        (function(20, &format!("F@ := F$(){};", " + 1".repeat(490))), "nested more than"),
        (function(20, &format!("F@ := {}F$(){};", "ABS(".repeat(98), ")".repeat(98))), "nested more than"),
        (types(15, "T@ : STRUCT a, b, c : T$; END_STRUCT;"), "values"),
        (types(5000, "T@ : ARRAY [1..1] OF T$;"), "wait for one another"),
        (format!("PROGRAM p VAR CONSTANT {constants} END_VAR END_PROGRAM"), "wait for one another"),
    ] {
        assert_refused(&[&text], "0.st:1:", words);
    }
}
