use super::*;

fn program(body: &str) -> Source {
    Source::new(
        "p.st",
        format!("PROGRAM P VAR a, b, c, q : BOOL; x : REAL; top : REAL := -2.5; END_VAR {body} END_PROGRAM"),
    )
}

#[test]
fn each_term_is_dropped_once_and_parentheses_stay_paired() {
    let source = program("q := (a OR b OR c) AND NOT (a);");
    let slips = Sites::of(&source).slips;
    let dropped: Vec<_> = slips.iter().filter_map(|(what, _)| what.strip_suffix(" is dropped")).collect();
    assert_eq!(dropped, ["`a OR`", "`OR b`", "`OR c`", "`(a OR b OR c) AND`", "`AND NOT (a)`", "`NOT`"]);
    for (what, edit) in slips {
        assert!(crate::st::compile(&[Edit::apply(&[edit], &source)]).is_ok(), "{what}");
    }
}

#[test]
fn a_limit_knows_what_it_is_compared_with() {
    let literals = Sites::of(&program("q := x > TOP OR 7 > x;")).literals;
    let seen: Vec<_> = literals.iter().map(|it| (it.value, it.is_whole, it.compared_with.join(" "))).collect();
    assert_eq!(seen, [(-2.5, false, "X TOP".into()), (7.0, true, "X".into())]);
}

#[test]
fn a_sign_is_no_operator_and_a_comment_holds_no_site() {
    let sites = Sites::of(&program("x := -1.0 - x; (* a OR b *)"));
    assert_eq!(sites.slips.iter().map(|(what, _)| what).collect::<Vec<_>>(), ["`-` becomes `+`"]);
    let literals: Vec<_> = sites.literals.iter().map(|it| (it.value, it.name.as_deref())).collect();
    assert_eq!(literals, [(-2.5, Some("top")), (-1.0, None)]);
}

#[test]
fn a_term_may_hold_calls_members_and_indices() {
    let slips = Sites::of(&program("IF Timer.Q OR MAX(a[1], b) > 2 AND c THEN q := a; END_IF")).slips;
    let dropped: Vec<_> = slips.iter().filter_map(|(what, _)| what.strip_suffix(" is dropped")).collect();
    assert_eq!(dropped, ["`Timer.Q OR`", "`OR MAX(a[1], b) > 2 AND c`", "`MAX(a[1], b) > 2 AND`", "`AND c`"]);
}

const EXPORT: &str = "PROGRAM P VAR t : TON; a : ARRAY [1..2] OF WORD := [16#FE]; q : BOOL; END_VAR
        t(IN := q, PT := T#1.5s, Q => q); #a[t.ET > t.PT].%X0 := q; END_PROGRAM
        CONFIGURATION C TASK Main (INTERVAL := T#20ms); PROGRAM One WITH Main : P; END_CONFIGURATION";

#[test]
fn a_time_is_a_site_but_a_bound_or_an_interval_is_not() {
    let literals = Sites::of(&Source::new("p.st", EXPORT)).literals;
    let seen: Vec<_> = literals.iter().map(|it| (it.value, it.is_whole, it.is_time, it.name.as_deref())).collect();
    assert_eq!(seen, [(254.0, true, false, None), (1500.0, false, true, Some("PT"))]);
}

#[test]
fn elements_and_outputs_are_written_but_parameters_are_not() {
    let sites = Sites::of(&Source::new("p.st", EXPORT));
    let texts = |spans: &[Span]| spans.iter().map(|span| &EXPORT[span.clone()]).collect::<Vec<_>>();
    assert_eq!(texts(&sites.writes), ["q", "a"]);
    assert_eq!(texts(&sites.assignments), ["#a[t.ET > t.PT].%X0 := q;"]);
    assert_eq!(sites.append("", "").unwrap()[0].span.start, "PROGRAM P".len());
}
