//! The inputs on which a survivor is compared with the original. They owe nothing to the plan's tests.

use std::time::Duration;

use crate::config::{Analog, Bench, SignalId, SignalKind};
use crate::signal::{Level, show_number};
use crate::st::Machine;

/// How far outside its range an input is taken, as a fraction of span: to 0 and 24 mA.
const OUTSIDE: f64 = 0.25;
const SWEEP_STEPS: u32 = 600;
const RANDOM_CASES: usize = 2000;
/// Just outside the tolerance, as a multiple of it.
const JUST_OUTSIDE: f64 = 1.02;
const PULSE_RATE_HZ: f64 = 5.0;
const PLANT_RESET_STEPS: usize = 10;
/// Long enough to show a timer or a counter that runs out.
const DWELL: Duration = Duration::from_secs(120);

/// The inputs that are not at their healthy values. A pulse input has a rate in Hz.
#[derive(Clone, Default)]
pub struct Case {
    pub upsets: Vec<(SignalId, f64)>,
    /// How long it lasts at least.
    pub dwell: Duration,
}

impl Case {
    fn of(upsets: &[(SignalId, f64)]) -> Self {
        Self { upsets: upsets.into(), dwell: Duration::ZERO }
    }

    pub fn describe(&self, bench: &Bench) -> String {
        let describe = |&(id, value): &(SignalId, f64)| match bench.signal(id) {
            signal if signal.meter().is_some() => format!("{} at {} Hz", signal.tag, show_number(value)),
            signal => format!("{} = {}", signal.tag, signal.show(value)),
        };
        let upsets: Vec<_> = self.upsets.iter().map(describe).collect();
        if upsets.is_empty() { "all inputs healthy".into() } else { upsets.join(" and ") }
    }
}

pub struct Cases {
    /// By [`SignalId`].
    healthy: Vec<f64>,
    /// No input is within the tolerance of a trip limit. The simplest come first.
    pub clear: Vec<Case>,
    /// One input is on a trip limit, or within its tolerance.
    pub marginal: Vec<Case>,
}

impl Cases {
    pub fn new(bench: &Bench, seed: u64) -> Self {
        let (healthy, tolerance) = (healthy_values(bench), bench.plan.tolerances.trip_point);
        let (mut landmarks, mut sweeps, mut marginal) = (Vec::new(), Vec::new(), Vec::new());
        for (id, signal) in bench.each_signal() {
            match &signal.kind {
                SignalKind::Analog(analog) => {
                    let (range, margin) = (analog.scale.range, tolerance * analog.scale.range.span());
                    let is_clear = |value: &f64| limits(analog).all(|limit| (value - limit).abs() > margin);
                    let around = |by: f64| limits(analog).flat_map(move |limit| [limit - by, limit + by]);
                    let ends = [0.0, 1.0, -OUTSIDE, 1.0 + OUTSIDE].map(|fraction| range.at(fraction));
                    let values = around(JUST_OUTSIDE * margin).chain(ends).filter(is_clear);
                    landmarks.extend(values.map(|value| (id, value)));
                    let fraction = |step| f64::from(step) / f64::from(SWEEP_STEPS) * (1.0 + 2.0 * OUTSIDE) - OUTSIDE;
                    let values = (0..=SWEEP_STEPS).map(|step| range.at(fraction(step))).filter(is_clear);
                    sweeps.extend(values.map(|value| (id, value)));
                    let values = limits(analog).chain(around(margin / 2.0)).chain(around(margin));
                    marginal.extend(values.flat_map(|value| [Case::default(), Case::of(&[(id, value)])]));
                }
                SignalKind::Contact => landmarks.push((id, 1.0 - healthy[id.0])),
                SignalKind::Pulse(_) => landmarks.push((id, PULSE_RATE_HZ)),
                SignalKind::Output { .. } | SignalKind::AnalogOutput(_) => {}
            }
        }
        let alone =
            |dwell| landmarks.iter().flat_map(move |&upset| [Case::default(), Case { upsets: vec![upset], dwell }]);
        let mut clear = vec![Case { upsets: Vec::new(), dwell: DWELL }];
        clear.extend(alone(Duration::ZERO));
        clear.extend(sweeps.iter().chain(sweeps.iter().rev()).map(|&upset| Case::of(&[upset])));
        clear.extend(mixtures(&landmarks, &sweeps, seed));
        clear.extend(alone(DWELL));
        Self { healthy, clear, marginal }
    }

    /// What a case puts on each terminal.
    pub fn levels(&self, bench: &Bench, case: &Case) -> impl Iterator<Item = (SignalId, Level)> {
        bench.each_signal().map(|(id, signal)| {
            let value = case.upsets.iter().find(|upset| upset.0 == id).map_or(self.healthy[id.0], |upset| upset.1);
            (id, signal.scale().map_or(value, |scale| scale.level_at(value).max(0.0)))
        })
    }
}

fn limits(analog: &Analog) -> impl Iterator<Item = f64> {
    analog.trip_below.into_iter().chain(analog.trip_above)
}

/// Several inputs upset at once: mostly two or three, since each more hides the others.
fn mixtures(landmarks: &[(SignalId, f64)], sweeps: &[(SignalId, f64)], seed: u64) -> Vec<Case> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut mixture = || {
        let mut upsets = Vec::new();
        for _ in 0..random.choice([2, 2, 3, 3, 4, 8]).unwrap_or_default() {
            let pool = if random.u8(..4) == 0 { sweeps } else { landmarks };
            upsets.extend(random.choice(pool).copied());
        }
        upsets.sort_by_key(|(id, _): &(SignalId, f64)| id.0);
        upsets.dedup_by_key(|(id, _)| *id);
        Case::of(&upsets)
    };
    (0..RANDOM_CASES).map(|_| mixture()).collect()
}

/// What the plant gives while its reset is held, with the meters at rest.
fn healthy_values(bench: &Bench) -> Vec<f64> {
    let plant = &bench.plant;
    let mut machine = Machine::new(&plant.program, plant.step);
    for _ in 0..PLANT_RESET_STEPS {
        plant.reset.hold.iter().for_each(|&(variable, value)| machine.set(variable, value));
        // The plan has already passed, and with it this reset.
        let _ = machine.scan();
    }
    let variables = bench.signals.iter().zip(&plant.variables);
    variables
        .map(|(signal, own)| own.filter(|_| signal.meter().is_none()).map_or(0.0, |own| machine.get(own)))
        .collect()
}
