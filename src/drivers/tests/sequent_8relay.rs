use std::convert::Infallible;

use embedded_hal::i2c::{ErrorType, I2c, Operation};

use crate::config::{BoardId, ChannelKind, I2cBus, Role, SignalId, WireId};
use crate::drivers::sequent_8relay::Sequent8Relay;
use crate::drivers::{Device, DeviceError};

/// Keeps each register write. Every register reads as zero.
struct Recorder(Vec<Vec<u8>>);

impl ErrorType for Recorder {
    type Error = Infallible;
}

impl I2c for Recorder {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Infallible> {
        assert_eq!(address, 0x3F);
        match operations {
            [Operation::Write(bytes)] => self.0.push(bytes.to_vec()),
            [Operation::Write([_]), Operation::Read(bytes)] => bytes.fill(0),
            _ => panic!("a Raspberry Pi cannot send {operations:?}"),
        }
        Ok(())
    }
}

/// Starts the board, energises some relays and reads them back.
fn energise(relays: &[u32]) -> Result<(Vec<Vec<u8>>, DeviceError), DeviceError> {
    let relay = |&number| super::wire(BoardId(0), ChannelKind::Relay, number, Role::Drive(SignalId(0)));
    let wires: Vec<_> = relays.iter().map(relay).collect();
    let wires: Vec<_> = (0..).map(WireId).zip(&wires).collect();
    let mut recorder = Recorder(Vec::new());
    let mut hat = Sequent8Relay::new(
        &mut recorder,
        &I2cBus { device: "/dev/i2c-1".into(), address: 0x3F, switch: None },
        &wires,
    )?;
    hat.start()?;
    hat.write(&mut wires.iter().map(|(id, _)| (*id, 1.0)).collect::<Vec<_>>())?;
    let complaint = hat.read_back().unwrap_err();
    Ok((recorder.0, complaint))
}

#[test]
fn the_output_is_set_before_the_direction_and_pins_that_do_not_follow_are_an_error() {
    let (writes, complaint) = energise(&[1, 3]).unwrap();
    assert_eq!(writes, [[0x01, 0x00], [0x03, 0x00], [0x01, 0x41]]);
    assert!(complaint.cause.contains("reads 0x00, not 0x41"), "{complaint}");
}

#[test]
fn each_relay_has_its_own_bit_and_there_are_only_eight() {
    for (relay, mask) in (1..).zip([0x01, 0x04, 0x40, 0x10, 0x20, 0x80, 0x08, 0x02]) {
        assert_eq!(energise(&[relay]).unwrap().0[2], [0x01, mask]);
    }
    for relay in [0, 9] {
        assert!(energise(&[relay]).unwrap_err().cause.contains("has no relay"));
    }
}
