//! Steps the plant model, and feeds it the controller's outputs.

use std::sync::Arc;
use std::time::Duration;

use super::post::Post;
use crate::clock::Timestamp;
use crate::config::{Bench, SignalId};
use crate::engine::message::{Notice, Sensed};
use crate::signal::level_of;
use crate::st::{Machine, Variable};

pub struct Plant {
    machine: Machine,
    step: Duration,
    next_step: Timestamp,
    has_stepped: bool,
    held: bool,
    /// What a held plant starts each step with: the bench's reset values, then those a test has set.
    held_values: Vec<(Variable, f64)>,
    reset_values: Vec<(Variable, f64)>,
    /// Each output with its variable, and its value once it has acted.
    inlets: Vec<(SignalId, Variable, Option<bool>)>,
    sensed: Arc<[Sensed]>,
    /// Each watched variable with the value last reported.
    watched: Vec<(Variable, Option<f64>)>,
}

impl Plant {
    pub fn new(bench: &Bench, sensed: Arc<[Sensed]>) -> Self {
        let plant = &bench.plant;
        let inlets = bench.each_signal().filter(|(id, signal)| signal.is_output() && bench.rig.wire_of(*id).is_some());
        let inlets = inlets.filter_map(|(id, signal)| Some((id, plant.variables[id.0]?, signal.acted_value())));
        Self {
            machine: Machine::new(&plant.program, plant.step),
            step: plant.step,
            next_step: Timestamp::NEVER,
            has_stepped: false,
            held: true,
            held_values: Vec::with_capacity(plant.reset.hold.len() + plant.program.variable_names().count()),
            reset_values: plant.reset.hold.clone(),
            inlets: inlets.collect(),
            sensed,
            watched: bench.plan.watched.iter().map(|(_, variable)| (*variable, None)).collect(),
        }
    }

    pub fn restart(&mut self, held: bool, now: Timestamp) {
        self.machine.restart();
        (self.held, self.next_step) = (held, now);
        self.held_values.clear();
        self.held_values.extend_from_slice(&self.reset_values);
        // A trip from before the restart is history.
        self.inlets.iter().for_each(|(id, ..)| _ = self.sensed[id.0].take());
    }

    pub fn set(&mut self, variable: Variable, value: f64, now: Timestamp) {
        self.machine.set(variable, value);
        if self.held && self.has_stepped {
            self.held_values.retain(|(other, _)| *other != variable);
            self.held_values.push((variable, value));
            self.next_step = now;
        }
    }

    /// Leaves the outputs as they are until the session shuts the bench down.
    pub fn stop(&mut self) {
        (self.next_step, self.has_stepped) = (Timestamp::NEVER, false);
    }

    pub fn next_step(&self) -> Timestamp {
        self.next_step
    }

    /// Whether its variables are fit to go on the wires.
    pub fn has_stepped(&self) -> bool {
        self.has_stepped
    }

    pub fn is_held(&self) -> bool {
        self.held
    }

    pub fn get(&self, variable: Variable) -> f64 {
        self.machine.get(variable)
    }

    pub fn step_if_due(&mut self, grid: Timestamp, now: Timestamp, post: &mut Post) -> bool {
        if grid < self.next_step {
            return false;
        }
        self.next_step = (self.next_step + self.step).max(grid);
        if self.held {
            self.machine.restart();
            self.held_values.iter().for_each(|&(variable, value)| self.machine.set(variable, value));
        } else {
            for &(id, variable, acted_value) in &self.inlets {
                let (value, acted) = self.sensed[id.0].take();
                self.machine.set(variable, acted_value.filter(|_| acted).map_or(value, level_of));
            }
        }
        self.has_stepped = true;
        match self.machine.scan() {
            Ok(()) => self.report_watched(now, post),
            Err(fault) => {
                post.notify(Notice::PlantFault(fault));
                self.stop();
            }
        }
        true
    }

    fn report_watched(&mut self, at: Timestamp, post: &mut Post) {
        for (index, (variable, reported)) in self.watched.iter_mut().enumerate() {
            let value = self.machine.get(*variable);
            if reported.replace(value) != Some(value) {
                post.notify(Notice::Variable { index, value, at });
            }
        }
        post.notify(Notice::Stepped(at));
    }
}
