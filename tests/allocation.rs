//! What runs in the tick must not allocate. A target of its own, because it replaces the global allocator.

use std::time::Duration;

use tripbench::source::Source;
use tripbench::st::{Machine, compile};

#[test]
fn a_scan_allocates_nothing() {
    let plant = Source::new("plant.st", include_str!("../config/gas-station/plant.st"));
    let controller = Source::new("controller.st", include_str!("../config/gas-station/controller.st"));
    let program = compile(&[plant, controller]).unwrap();
    let [mode, valve] = ["Sim_Mode", "Valve_Latched_Closed"].map(|name| program.variable(name).unwrap());
    let mut machine = Machine::new(&program, Duration::from_millis(100));

    let mut trips = 0.0;
    let allocations = allocation_counter::measure(|| {
        for scenario in 0..=10 {
            machine.restart();
            machine.set(mode, scenario.into());
            (0..200).for_each(|_| machine.scan().unwrap());
            trips += machine.get(valve);
        }
    });
    assert_eq!((allocations.count_total, trips), (0, 9.0));
}
