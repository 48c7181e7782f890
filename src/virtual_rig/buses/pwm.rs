//! The files of one emulated PWM channel.

use std::io;
use std::time::Duration;

use super::gpio::{board_with, line};
use crate::config::{BoardId, Channel, GpioBus};
use crate::drivers::{DeviceError, PwmChannel, PwmState};
use crate::virtual_rig::{Shared, VirtualRig};

const ACCESS_TIME: Duration = Duration::from_micros(30);

pub struct Pwm {
    shared: Shared,
    board: BoardId,
    pin: u32,
}

impl Pwm {
    pub(super) fn open(rig: &VirtualRig, bus: &GpioBus, channel: &Channel) -> Result<Self, DeviceError> {
        Ok(Self { shared: rig.shared.clone(), board: board_with(rig, bus, &[channel.number])?, pin: channel.number })
    }

    fn apply(&self, change: impl FnOnce(&mut PwmState)) -> io::Result<()> {
        self.shared.spend(ACCESS_TIME);
        let mut world = self.shared.world();
        line(&mut world, self.board, self.pin)?.pwm.get_or_insert_default().apply(change)?;
        world.carry_outputs(self.shared.clock.now(), self.board);
        Ok(())
    }
}

impl PwmChannel for Pwm {
    fn set_period(&mut self, period: Duration) -> io::Result<()> {
        self.apply(|state| state.period = period)
    }

    fn set_duty(&mut self, duty: Duration) -> io::Result<()> {
        self.apply(|state| state.duty = duty)
    }

    fn enable(&mut self, enabled: bool) -> io::Result<()> {
        self.apply(|state| state.enabled = enabled)
    }

    fn state(&mut self) -> io::Result<PwmState> {
        self.shared.spend(ACCESS_TIME);
        Ok(line(&mut self.shared.world(), self.board, self.pin)?.pwm.get_or_insert_default().state)
    }
}
