//! The parts of the language that are known but not built, so that each is refused by name.

use crate::source::{Problem, Source, Span};

const KEYWORDS: &str = "FOR WHILE REPEAT EXIT CONTINUE RETURN JMP \
    FUNCTION FUNCTION_BLOCK TYPE STRUCT ARRAY REF_TO CONFIGURATION RESOURCE \
    VAR_TEMP VAR_IN_OUT VAR_ACCESS VAR_CONFIG RETAIN NON_RETAIN PERSISTENT AT";

const TYPES: &str = "SINT LINT USINT UINT UDINT ULINT BYTE WORD DWORD LWORD \
    TIME LTIME DATE TIME_OF_DAY TOD DATE_AND_TIME DT STRING WSTRING CHAR WCHAR POINTER REFERENCE \
    TON TOF TP R_TRIG F_TRIG SR RS CTU CTD CTUD";

pub fn is_keyword(word: &str) -> bool {
    is_in(KEYWORDS, word)
}

/// Whether this is a standard type or function block.
pub fn is_type(word: &str) -> bool {
    is_in(TYPES, word)
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

pub fn refuse(source: &Source, span: Span, feature: &str) -> Problem {
    source
        .problem(span, format!("{feature} is not supported"))
        .remedy("write it with assignment, IF, CASE and operators, on BOOL, INT, DINT, REAL and LREAL")
}
