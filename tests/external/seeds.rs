//! A correct controller must never fail by luck. This needs only Rust, but is too slow for every `cargo test`.

use std::sync::atomic::AtomicBool;

use tripbench::audit::{Outcome, on_all_cores, try_plan};
use tripbench::config::{self, Options};

#[test]
fn the_gas_station_passes_under_200_seeds_and_scan_phases() {
    let bench = config::load(&Options::default()).unwrap();
    let seeds: Vec<u64> = (1..=200).collect();
    let failures = on_all_cores(&seeds, |&seed| match try_plan(&bench, seed, &AtomicBool::new(false)).unwrap() {
        Outcome::Passed => None,
        Outcome::NotPassed(test) => Some((seed, test.name, test.reason)),
    });
    assert_eq!(failures.into_iter().flatten().collect::<Vec<_>>(), []);
}
