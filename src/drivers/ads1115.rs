//! The Texas Instruments ADS1115 ADC. Each poll makes one conversion of each wired pin against ground.

use std::fmt::Display;
use std::time::Duration;

use embedded_hal::i2c::I2c;

use super::i2c_port::I2cPort;
use super::{Device, DeviceError, Finding, ReadBack, Wires, not_an_output};
use crate::clock::Clock;
use crate::config::{Ads1115Settings, WireId};
use crate::signal::Level;

const RESULT: u8 = 0x00;
const CONFIG: u8 = 0x01;

/// Written, it starts a conversion. Read, it says that none is under way.
const START: u16 = 1 << 15;
const AGAINST_GROUND: u16 = 1 << 14;
const PIN_SHIFT: u32 = 12;
const RANGE_SHIFT: u32 = 9;
const SINGLE_SHOT: u16 = 1 << 8;
const RATE_SHIFT: u32 = 5;
const COMPARATOR_OFF: u16 = 0b11;

const PINS: u32 = 4;
const FULL_SCALE_CODE: f64 = 32_768.0;
/// The nominal time of a conversion, and an allowance for a slow oscillator and for waking up.
const CONVERSION_PERIODS: f64 = 1.15;
const MOST_WAITS: u32 = 3;

pub struct Ads1115<I> {
    port: I2cPort<I>,
    clock: Clock,
    conversion_time: Duration,
    inputs: Vec<Input>,
    /// As last written, without [`START`]. It never equals the power-on value, which is differential.
    config: u16,
}

#[derive(Clone, Copy)]
struct Input {
    wire: WireId,
    config: u16,
    level_per_code: Level,
}

fn code_of<T: PartialEq>(choices: &[T], choice: &T) -> u16 {
    choices.iter().take_while(|own| *own != choice).count() as u16
}

impl<I: I2c<Error: Display>> Ads1115<I> {
    pub fn new(
        port: I2cPort<I>,
        settings: &Ads1115Settings,
        wires: &Wires,
        clock: &Clock,
    ) -> Result<Self, DeviceError> {
        let range = code_of(&Ads1115Settings::FULL_SCALES_VOLTS, &settings.full_scale_volts);
        let rate = code_of(&Ads1115Settings::SAMPLE_RATES, &settings.samples_per_second);
        let common = AGAINST_GROUND | range << RANGE_SHIFT | SINGLE_SHOT | rate << RATE_SHIFT | COMPARATOR_OFF;
        let mut inputs: Vec<Input> = Vec::new();
        for &(id, wire) in wires {
            let pin = wire.channel.number;
            let quantity = wire.channel.kind.measures().filter(|_| pin < PINS).ok_or_else(|| port.lacks(wire))?;
            let config = common | (pin as u16) << PIN_SHIFT;
            inputs.push(Input { wire: id, config, level_per_code: settings.full_scale(quantity) / FULL_SCALE_CODE });
        }
        let conversion_time = Duration::from_secs_f64(CONVERSION_PERIODS / f64::from(settings.samples_per_second));
        Ok(Self { port, clock: clock.clone(), conversion_time, inputs, config: common })
    }

    fn convert(&mut self, config: u16) -> Result<i16, DeviceError> {
        self.config = config;
        let [high, low] = (START | config).to_be_bytes();
        self.port.write(&[CONFIG, high, low])?;
        self.await_idle()?;
        self.port.read_register(RESULT).map(i16::from_be_bytes)
    }

    fn await_idle(&mut self) -> Result<(), DeviceError> {
        for _ in 0..MOST_WAITS {
            self.clock.sleep(self.conversion_time);
            if self.read_config()? & START != 0 {
                return Ok(());
            }
        }
        let cause = format!("{} never finishes a conversion", self.port.name);
        Err(DeviceError::new(cause, "check that the chip is an ADS1115, and that no other program uses it"))
    }

    fn read_config(&mut self) -> Result<u16, DeviceError> {
        let actual = u16::from_be_bytes(self.port.read_register(CONFIG)?);
        self.port.confirm("configuration", actual & !START, self.config).map(|()| actual)
    }
}

impl<I: I2c<Error: Display> + Send> Device for Ads1115<I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        self.convert(self.config).map(drop)
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        levels.first().map_or(Ok(()), |(wire, _)| Err(not_an_output(*wire)))
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        Ok(ReadBack::Unavailable)
    }

    fn poll(&mut self, findings: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.read_config()?;
        for index in 0..self.inputs.len() {
            let Input { wire, config, level_per_code } = self.inputs[index];
            findings.push(Finding::Sample(wire, f64::from(self.convert(config)?) * level_per_code));
        }
        Ok(())
    }
}
