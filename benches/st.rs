//! What a scan costs: `cargo bench --bench st`.

use std::time::Duration;

use divan::Bencher;
use tripbench::source::Source;
use tripbench::st::{Machine, compile};

fn main() {
    divan::main();
}

fn machine(texts: &[&str]) -> Machine {
    let sources: Vec<_> = texts.iter().map(|&text| Source::new("bench.st", text)).collect();
    Machine::new(&compile(&sources).expect("the program compiles"), Duration::from_millis(100))
}

/// The plant and the controller together, with gas flowing.
#[divan::bench(sample_count = 1000, sample_size = 1000)]
fn gas_station(bencher: Bencher) {
    let mut machine =
        machine(&[include_str!("../config/gas-station/plant.st"), include_str!("../config/gas-station/controller.st")]);
    assert_eq!(machine.scan(), Ok(()));
    bencher.bench_local(|| machine.scan());
}

/// How long the budget takes to stop a loop that never ends.
#[divan::bench]
fn runaway_loop(bencher: Bencher) {
    let mut machine =
        machine(&["PROGRAM P VAR x : REAL; END_VAR WHILE x >= 0.0 DO x := x + 1.0; END_WHILE END_PROGRAM"]);
    assert!(machine.scan().is_err());
    bencher.bench_local(|| machine.scan());
}
