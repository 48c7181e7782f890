//! A claim on lines of the emulated GPIO chip.

use std::io::{self, ErrorKind};
use std::time::Duration;

use crate::config::{BoardId, Bus, GpioBus};
use crate::drivers::{DeviceError, EdgeLines, LineEdge, OutputLines};
use crate::virtual_rig::chips::{GpioChip, GpioLine, Part};
use crate::virtual_rig::world::World;
use crate::virtual_rig::{Shared, VirtualRig};

const SYSTEM_CALL: Duration = Duration::from_micros(2);

pub struct Lines {
    shared: Shared,
    board: BoardId,
    claim: usize,
}

impl Lines {
    /// Claims the lines, and gives each its setting.
    pub(super) fn claim<T: Copy>(
        rig: &VirtualRig,
        bus: &GpioBus,
        settings: &[(u32, T)],
        set_up: impl Fn(&mut GpioLine, T),
    ) -> Result<Self, DeviceError> {
        let bus = Bus::Gpio(bus.clone());
        let board = rig.board_at(&bus)?;
        let mut world = rig.shared.world();
        let chip = chip(&mut world, board).map_err(|_| super::nothing_at(&bus))?;
        let offsets: Vec<_> = settings.iter().map(|(offset, _)| *offset).collect();
        let claim = chip.claim(&offsets).map_err(|offset| {
            DeviceError::new(format!("line {offset} of {bus} is not free"), "give each wire a line of its own")
        })?;
        for &(offset, setting) in settings {
            if let Some(line) = chip.line(offset) {
                set_up(line, setting);
            }
        }
        world.carry_outputs(rig.shared.clock.now(), board);
        Ok(Self { shared: rig.shared.clone(), board, claim })
    }

    fn read(&self, offset: u32) -> io::Result<bool> {
        self.shared.spend(SYSTEM_CALL);
        Ok(line(&mut self.shared.world(), self.board, offset)?.is_high())
    }
}

fn chip(world: &mut World, board: BoardId) -> io::Result<&mut GpioChip> {
    let socket = &mut world.sockets[board.0];
    match &mut socket.part {
        Part::Gpio(chip) if socket.plugged => Ok(chip),
        _ => Err(io::Error::new(ErrorKind::NotFound, "no such device")),
    }
}

fn line(world: &mut World, board: BoardId, offset: u32) -> io::Result<&mut GpioLine> {
    chip(world, board)?.line(offset).ok_or_else(|| ErrorKind::InvalidInput.into())
}

impl OutputLines for Lines {
    fn set(&mut self, offset: u32, high: bool) -> io::Result<()> {
        self.shared.spend(SYSTEM_CALL);
        let mut world = self.shared.world();
        line(&mut world, self.board, offset)?.driven_high = Some(high);
        world.carry_outputs(self.shared.clock.now(), self.board);
        Ok(())
    }

    fn is_high(&mut self, offset: u32) -> io::Result<bool> {
        self.read(offset)
    }
}

impl EdgeLines for Lines {
    fn next_edge(&mut self) -> io::Result<Option<LineEdge>> {
        self.shared.spend(SYSTEM_CALL);
        Ok(chip(&mut self.shared.world(), self.board)?.next_edge(self.claim))
    }

    fn is_high(&mut self, offset: u32) -> io::Result<bool> {
        self.read(offset)
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        if let Part::Gpio(chip) = &mut self.shared.world().sockets[self.board.0].part {
            chip.release(self.claim);
        }
    }
}
