//! Visits every board once, which leaves its outputs safe.

use crate::config::{Bench, BoardId, WireId};
use crate::drivers::{self, Buses, DeviceError, ReadBack};
use crate::plan::Conditions;

/// A board that is well.
pub struct Visit {
    /// How much is known of its outputs.
    pub read_back: ReadBack,
    /// What else its driver found.
    pub remark: Option<String>,
}

/// What each board answered. One that fails does not keep the others from their safe state.
pub fn survey<B: Buses>(
    bench: &Bench,
    buses: &mut B,
    conditions: &Conditions,
) -> Vec<(BoardId, Result<Visit, DeviceError>)> {
    let rig = &bench.rig;
    let boards = (0..rig.boards.len()).map(BoardId).filter(|board| Some(*board) != rig.link);
    let visit = |board| {
        let wires: Vec<WireId> = rig.each_wire().filter(|(_, wire)| wire.board == board).map(|(id, _)| id).collect();
        if wires.is_empty() {
            return None;
        }
        let outcome = drivers::open(rig, board, &wires, buses, &conditions.clock).and_then(|mut device| {
            drivers::bring_up(device.as_mut(), &conditions.interrupt)?;
            device.poll(&mut Vec::new())?;
            let read_back = device.read_back()?;
            device.hand_over()?;
            Ok(Visit { read_back, remark: device.remark() })
        });
        Some((board, outcome))
    };
    boards.filter_map(visit).collect()
}
