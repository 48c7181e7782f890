//! Keeps users' text from acting as anything but text.

/// Replaces what a terminal would obey or XML would refuse. Tabs and line breaks become spaces.
pub fn printable(text: &str) -> String {
    let harmless = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        // Two characters that XML forbids, and the two that force a writing direction.
        '\u{fffe}' | '\u{ffff}' | '\u{202d}' | '\u{202e}' => char::REPLACEMENT_CHARACTER,
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(harmless).collect()
}

/// A CSV cell that no spreadsheet takes for a formula. Quoting is left to the CSV writer.
pub fn csv_text(text: &str) -> String {
    let text = printable(text);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_go_and_every_script_stays() {
        assert_eq!(printable("\u{1b}[2Jدما\n圧力 °C\u{ffff}"), "\u{fffd}[2Jدما 圧力 °C\u{fffd}");
    }

    #[test]
    fn a_formula_is_disarmed_even_behind_blanks() {
        assert_eq!(["=1+1", "\t@A1", "P-101"].map(csv_text), ["'=1+1", "' @A1", "P-101"]);
    }
}
