//! The report as Chromium prints it, read back by poppler.

use std::fs;
use std::path::Path;
use std::process::Command;

const BENCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/1/run/inputs");

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs the stored bench after `change`, and gives the text of each printed page.
fn printed_pages(change: impl Fn(&Path), status: i32) -> Vec<String> {
    let dir = tempfile::tempdir().unwrap();
    let in_dir = |program: &str| {
        let mut command = Command::new(program);
        command.current_dir(dir.path());
        command
    };
    output_of(in_dir("cp").args(["-R", BENCH, "bench"]));
    change(&dir.path().join("bench"));
    let run = ["run", "bench/bench.toml", "--virtual", "--skip-unsupported", "--operator", "Day shift", "--out", "out"];
    let run = in_dir(env!("CARGO_BIN_EXE_tripbench")).args(run).output().unwrap();
    assert_eq!(run.status.code(), Some(status), "{}", String::from_utf8_lossy(&run.stderr));

    let mut chromium = in_dir("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-background-networking", "--no-pdf-header-footer"]);
    // Chromium will not start as root with its sandbox on.
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    output_of(chromium.args(["--user-data-dir=profile", "--print-to-pdf=report.pdf", "out/report.html"]));
    assert!(output_of(in_dir("pdfinfo").arg("report.pdf")).contains("(A4)"));
    let text = output_of(in_dir("pdftotext").args(["-layout", "report.pdf", "-"]));
    let pages: Vec<String> =
        text.split_terminator('\x0c').map(|page| page.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for (index, page) in pages.iter().enumerate() {
        has(page, &["VIRTUAL RUN", "FAT-001", &format!("Page {} of {}", index + 1, pages.len())]);
    }
    has(&pages[0], &["Day shift", "0001", "tripbench 0.", "against Bench meter", "plan.toml", "Signatures"]);
    has(&pages[1], &["1 Results"]);
    has(pages.last().unwrap(), &["Witnessed by"]);
    pages
}

#[track_caller]
fn has(page: &str, texts: &[&str]) {
    for text in texts {
        assert!(page.contains(text), "no `{text}` in: {page}");
    }
}

#[test]
fn the_first_page_names_a_failure_and_the_punch_list_its_likely_cause() {
    let pages = printed_pages(|_| {}, 1);
    has(&pages[0], &["FAIL", "Tests that did not pass", "Low trip point"]);
    assert!(pages.iter().any(|page| page.contains("Action taken") && page.contains("Likely cause")));
}

#[test]
fn the_first_page_stays_one_page_whatever_was_skipped_or_failed() {
    let crowd = |bench: &Path| {
        let long = "with a name that goes on and on ".repeat(8);
        let test = |name: String, step| format!("[[test]]\nname = \"{name}\"\nkind = \"sequence\"\nsteps = [{step}]\n");
        let tests = (0..30).flat_map(|number| {
            [
                test(
                    format!("Beyond the board {number}"),
                    r#"{ fault = "over-range", on = "P", level = 24.5 }, { expect = "Trip", within = "1 s" }"#,
                ),
                test(format!("Wrong {number} {long}"), r#"{ expect = "Trip", within = "100 ms" }"#),
            ]
        });
        fs::write(bench.join("plan.toml"), format!("format = 1\n{}", tests.collect::<String>())).unwrap();
        let text = fs::read_to_string(bench.join("bench.toml")).unwrap();
        fs::write(bench.join("bench.toml"), text.replace("Sample", &long)).unwrap();
    };
    let pages = printed_pages(crowd, 1);
    has(&pages[0], &["Beyond the board 0", "24.5 mA", "more under Results", "Wrong 0", "more under Punch list"]);
}
