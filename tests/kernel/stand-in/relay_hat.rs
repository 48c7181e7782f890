//! Sequent's 8-relay HAT: a port expander whose high pins energise relays.

const PINS: usize = 0;
const OUTPUT: usize = 1;
const DIRECTION: usize = 3;
const PIN_OF_RELAY: [u8; 8] = [0, 2, 6, 4, 5, 7, 3, 1];

pub struct RelayHat {
    registers: [u8; 4],
    selected: usize,
}

impl RelayHat {
    /// At power-on every pin is an input, and the output register is all ones.
    pub fn new() -> Self {
        Self { registers: [0x00, 0xFF, 0x00, 0xFF], selected: PINS }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        let [register, values @ ..] = bytes else { return };
        self.selected = usize::from(register & 0b11);
        if let Some(&value) = values.last() {
            self.registers[self.selected] = value;
        }
        self.registers[PINS] = self.registers[OUTPUT] & !self.registers[DIRECTION];
    }

    pub fn read(&self) -> u8 {
        self.registers[self.selected]
    }

    /// Relays count from 1, as printed on the board.
    pub fn is_energised(&self, relay: usize) -> bool {
        self.registers[PINS] >> PIN_OF_RELAY[relay - 1] & 1 == 1
    }
}
