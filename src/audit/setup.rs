//! Mutants of the controller's configuration and wiring.

use super::mutant::{Mutant, Mutation};
use super::time_limit::{self, OVERRUN};
use crate::clock::show_duration;
use crate::config::{Bench, SignalKind, VirtualRtu};
use crate::signal::{Level, Range, show_number};
use crate::source::Source;

/// A slightly wrong range is out by this many times the tolerance of a loop check.
const RANGE_ERROR: f64 = 4.0;
const WRONG_WEIGHTS: [f64; 2] = [1.1, 10.0];
const DIAGNOSTIC_ERROR_MA: Level = 0.3;

pub fn mutants(bench: &Bench, original: &VirtualRtu) -> Vec<Mutant> {
    let Some(file) = bench.inputs.first().map(|input| &input.source) else { return Vec::new() };
    let mut mutants = Vec::new();
    let mut add = |description: String, offset: usize, change: &dyn Fn(&mut VirtualRtu)| {
        let mut rtu = original.clone();
        change(&mut rtu);
        mutants.push(Mutant { mutation: Mutation::at(file, offset, description), rtu });
    };

    // As fractions of the right range: a zero error, a span error and another transmitter.
    let error = RANGE_ERROR * bench.plan.tolerances.loop_check;
    let wrong_ranges = [(-error, 1.0), (0.0, 1.0 + error), (0.0, 2.0)];
    for (index, signal) in original.signals.iter().enumerate() {
        let (tag, entry) = (&signal.tag, find_key(file, 0, "tag", Some(&signal.tag)));
        if let Some(scale) = signal.scale() {
            for range in wrong_ranges.map(|(low, high)| Range::new(scale.range.at(low), scale.range.at(high))) {
                let description = format!("{tag} is ranged {} to {}", show_number(range.low), scale.show(range.high));
                add(description, find_key(file, entry, "range", None), &|rtu| match &mut rtu.signals[index].kind {
                    SignalKind::Analog(analog) => analog.scale.range = range,
                    SignalKind::AnalogOutput(scale) => scale.range = range,
                    _ => {}
                });
            }
        }
        for weight in signal.meter().into_iter().flat_map(|meter| WRONG_WEIGHTS.map(|factor| meter.weight * factor)) {
            let description = format!("{tag} counts {} a pulse", signal.show(weight));
            add(description, find_key(file, entry, "weight", None), &|rtu| {
                if let SignalKind::Pulse(meter) = &mut rtu.signals[index].kind {
                    meter.weight = weight;
                }
            });
        }
        // The RTU's channels are in the order of the bench's wires, so swapping two channels crosses their wires.
        let mut later = original.signals.iter().enumerate().skip(index + 1);
        if let Some((next, other)) = later.find(|(_, other)| other.kind_name() == signal.kind_name()) {
            let description = format!("the wires of {tag} and {} are swapped", other.tag);
            add(description, entry, &|rtu| rtu.signals.swap(index, next));
        }
    }

    let scan = time_limit::on_trips(bench).max(original.scan).mul_f64(OVERRUN);
    add(format!("the scan takes {}", show_duration(scan)), find_key(file, 0, "scan", None), &|rtu| rtu.scan = scan);

    if original.signals.iter().any(|signal| signal.analog().is_some()) {
        for error in [-DIAGNOSTIC_ERROR_MA, DIAGNOSTIC_ERROR_MA] {
            let (open, over) = (original.diagnostics.open_loop_ma + error, original.diagnostics.over_range_ma + error);
            let description = format!("an open loop is flagged at {} mA", show_number(open));
            add(description, find_key(file, 0, "open_loop_ma", None), &|rtu| rtu.diagnostics.open_loop_ma = open);
            let description = format!("over-range is flagged at {} mA", show_number(over));
            add(description, find_key(file, 0, "over_range_ma", None), &|rtu| rtu.diagnostics.over_range_ma = over);
        }
    }
    mutants
}

/// The first line after `start` that sets a key, to this text if one is given. A key left at its default gives `start`.
fn find_key(file: &Source, start: usize, key: &str, text: Option<&str>) -> usize {
    let mut offset = start;
    for line in file.text()[start..].split_inclusive('\n') {
        if let Some((name, value)) = line.split_once('=')
            && name.trim() == key
            && text.is_none_or(|text| value.split(['"', '\'']).nth(1) == Some(text))
        {
            return offset;
        }
        offset += line.len();
    }
    start
}
