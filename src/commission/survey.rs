//! Visits every board once, which leaves its outputs safe.

use crate::clock::Clock;
use crate::config::{Bench, BoardId, WireId};
use crate::drivers::{self, Buses, DeviceError, ReadBack};

/// What each board answered. One that fails does not keep the others from their safe state.
pub fn survey<B: Buses>(bench: &Bench, buses: &mut B, clock: &Clock) -> Vec<(BoardId, Result<ReadBack, DeviceError>)> {
    let rig = &bench.rig;
    let boards = (0..rig.boards.len()).map(BoardId).filter(|board| Some(*board) != rig.link);
    let visit = |board| {
        let wires: Vec<WireId> = rig.each_wire().filter(|(_, wire)| wire.board == board).map(|(id, _)| id).collect();
        if wires.is_empty() {
            return None;
        }
        let outcome = drivers::open(rig, board, &wires, buses, clock).and_then(|mut device| {
            device.start()?;
            device.poll(&mut Vec::new())?;
            device.read_back()
        });
        Some((board, outcome))
    };
    boards.filter_map(visit).collect()
}
