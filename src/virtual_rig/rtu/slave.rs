//! The RTU's read-only Modbus slave, byte by byte.

use crate::config::{Encoding, Point, Register, Table, WordOrder};

const ILLEGAL_FUNCTION: u8 = 1;
const ILLEGAL_ADDRESS: u8 = 2;
const ILLEGAL_VALUE: u8 = 3;

/// The tables that functions 1 to 4 read.
const TABLES: [Table; 4] = [Table::Coil, Table::Discrete, Table::Holding, Table::Input];

pub struct Slave {
    /// Each point's register, and which of the tables it is in.
    registers: Vec<(Register, usize)>,
    /// The two bytes at each address, or `None` where nothing is mapped.
    tables: [Vec<Option<[u8; 2]>>; 4],
}

impl Slave {
    pub fn new(points: &[Point]) -> Self {
        let mut slave = Self { registers: Vec::new(), tables: Default::default() };
        for &Point { register, .. } in points {
            let index = TABLES.iter().take_while(|table| **table != register.table).count();
            let end = usize::from(register.address) + usize::from(register.encoding.width());
            let table = &mut slave.tables[index];
            table.resize(end.max(table.len()), None);
            slave.registers.push((register, index));
        }
        slave
    }

    /// Takes a value for every point, in order.
    pub fn publish(&mut self, values: impl Iterator<Item = f64>) {
        for ((register, table), value) in self.registers.iter().zip(values) {
            let [a, b, c, d] = encode(register, value);
            let cells = &mut self.tables[*table][register.address.into()..];
            cells[0] = Some([a, b]);
            if register.encoding.width() == 2 {
                cells[1] = Some([c, d]);
            }
        }
    }

    /// Appends the reply to a request. Both start at the function code.
    pub fn answer(&self, request: &[u8], reply: &mut Vec<u8>) {
        let function = request.first().copied().unwrap_or(0);
        match self.cells(request) {
            Err(exception) => reply.extend([function | 0x80, exception]),
            Ok(bits) if function <= 2 => {
                reply.extend([function, bits.len().div_ceil(8) as u8]);
                let pack = |byte: u8, cell: &Option<[u8; 2]>| byte << 1 | u8::from(*cell != Some([0, 0]));
                reply.extend(bits.chunks(8).map(|eight| eight.iter().rev().fold(0, pack)));
            }
            Ok(words) => {
                reply.extend([function, 2 * words.len() as u8]);
                reply.extend(words.iter().flatten().flatten());
            }
        }
    }

    fn cells(&self, request: &[u8]) -> Result<&[Option<[u8; 2]>], u8> {
        let &[function @ 1..=4, ref fields @ ..] = request else { return Err(ILLEGAL_FUNCTION) };
        let &[start_high, start_low, count_high, count_low] = fields else { return Err(ILLEGAL_VALUE) };
        let number = |high: u8, low: u8| usize::from(high) * 256 + usize::from(low);
        let (start, count) = (number(start_high, start_low), number(count_high, count_low));
        if count == 0 || count > if function <= 2 { 2000 } else { 125 } {
            return Err(ILLEGAL_VALUE);
        }
        let cells = self.tables[usize::from(function) - 1].get(start..start + count);
        cells.filter(|cells| cells.iter().all(Option::is_some)).ok_or(ILLEGAL_ADDRESS)
    }
}

/// A value's bytes as they go on the wire. A 16-bit value fills the first two.
fn encode(register: &Register, value: f64) -> [u8; 4] {
    let raw = value / register.scale;
    let single = |[high, low]: [u8; 2]| [high, low, 0, 0];
    let [a, b, c, d] = match register.encoding {
        Encoding::Bool => return single([0, u8::from(value != 0.0)]),
        Encoding::Int => return single((raw.round() as i16).to_be_bytes()),
        Encoding::Uint => return single((raw.round() as u16).to_be_bytes()),
        Encoding::Dint => (raw.round() as i32).to_be_bytes(),
        Encoding::Udint => (raw.round() as u32).to_be_bytes(),
        Encoding::Real => (raw as f32).to_be_bytes(),
    };
    match register.word_order {
        WordOrder::Abcd => [a, b, c, d],
        WordOrder::Cdab => [c, d, a, b],
        WordOrder::Badc => [b, a, d, c],
        WordOrder::Dcba => [d, c, b, a],
    }
}
