//! The parts of the language that are known but not built, so that each is refused by name.

use super::lexer::is_among;
use crate::source::{Problem, Source, Span};

/// Each group of words, with what to write instead.
const WORDS: &[(&str, &str)] = &[
    (
        "STRING WSTRING CHAR WCHAR LEN LEFT RIGHT MID CONCAT INSERT DELETE REPLACE FIND",
        "no wire carries text; remove it, or use an enumeration",
    ),
    (
        "DATE LDATE D TIME_OF_DAY LTIME_OF_DAY TOD LTOD DATE_AND_TIME LDATE_AND_TIME DT LDT DTL RTC S5T S5TIME",
        "a model has no calendar; use TIME",
    ),
    (
        "POINTER REFERENCE REF_TO REF ADR SIZEOF UNION ANY ANY_NUM ANY_INT ANY_REAL ANY_BIT VARIANT",
        "name the type, and pass the variable as VAR_IN_OUT",
    ),
    ("LOWER_BOUND UPPER_BOUND", "give the array fixed bounds, as constants"),
    (
        "METHOD PROPERTY INTERFACE CLASS EXTENDS IMPLEMENTS ABSTRACT THIS SUPER ACTION NAMESPACE USING",
        "write it as a plain FUNCTION or FUNCTION_BLOCK",
    ),
    ("JMP GOTO LABEL __TRY", "use IF, a loop, EXIT or RETURN"),
    ("STEP INITIAL_STEP TRANSITION", "write the sequence as a CASE"),
    ("VAR_STAT VAR_INST VAR_ACCESS VAR_CONFIG DATA_BLOCK", "declare it in VAR or VAR_GLOBAL"),
    ("R_EDGE F_EDGE", "use R_TRIG or F_TRIG"),
];

/// The refusal of a word that nothing declares, if it is one of the language's.
pub fn word(source: &Source, span: Span, word: &str) -> Option<Problem> {
    let (_, remedy) = WORDS.iter().find(|(words, _)| is_among(words, word))?;
    Some(refuse(source, span, &format!("`{}`", word.to_uppercase())).remedy(*remedy))
}

/// Whether a pragma changes which text is compiled. To skip one of these would be to misread the program.
pub fn is_directive(pragma: &str) -> bool {
    let first_word = pragma.split(|c: char| !c.is_alphanumeric() && c != '_').find(|word| !word.is_empty());
    first_word.is_some_and(|word| is_among("IF ELSIF ELSE END_IF IFDEF IFNDEF INCLUDE", word))
}

pub fn refuse(source: &Source, span: Span, feature: &str) -> Problem {
    source.problem(span, format!("{feature} is not supported")).remedy("write it another way, or remove it")
}
