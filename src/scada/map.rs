//! Between addresses and variables.

use std::ops::Range;

use crate::config::{Register, ScadaPoint, Table};
use crate::modbus::{Refusal, decode, encode};

/// The words at some addresses. Pollers ask for whole blocks, so the gaps read as zero, as long as the
/// request has a point in it.
pub fn read(
    points: &[ScadaPoint],
    (table, address, count): (Table, u16, usize),
    value_of: impl Fn(&ScadaPoint) -> Option<f64>,
) -> Result<Vec<u16>, Refusal> {
    let asked = span(address, count);
    let mut words = vec![0; count];
    for point in touched(points, table, &asked)? {
        let coded = encode(&point.register, value_of(point).ok_or(Refusal::Failure)?);
        for (at, word) in addresses(&point.register).zip(coded).filter(|(at, _)| asked.contains(at)) {
            words[at - asked.start] = word;
        }
    }
    Ok(words)
}

/// What a write means. It must cover whole writable points and nothing else: half a float is no value.
pub fn write(points: &[ScadaPoint], table: Table, address: u16, words: &[u16]) -> Result<Vec<(String, f64)>, Refusal> {
    let asked = span(address, words.len());
    let points = touched(points, table, &asked)?;
    let is_whole = |own: Range<usize>| asked.start <= own.start && own.end <= asked.end;
    let written = points.iter().filter(|point| point.writable && is_whole(addresses(&point.register)));
    if written.map(|point| addresses(&point.register).len()).sum::<usize>() != words.len() {
        return Err(Refusal::Address);
    }
    let assignment = |point: &ScadaPoint| {
        let value = decode(&point.register, &words[usize::from(point.register.address - address)..]);
        (value.is_finite() && point.variable.can_hold(value)).then(|| (point.name.clone(), value)).ok_or(Refusal::Value)
    };
    points.into_iter().map(assignment).collect()
}

fn touched<'a>(points: &'a [ScadaPoint], table: Table, asked: &Range<usize>) -> Result<Vec<&'a ScadaPoint>, Refusal> {
    let is_asked = |register: &Register| register.table == table && addresses(register).any(|at| asked.contains(&at));
    let touched: Vec<_> = points.iter().filter(|point| is_asked(&point.register)).collect();
    if touched.is_empty() { Err(Refusal::Address) } else { Ok(touched) }
}

fn addresses(register: &Register) -> Range<usize> {
    span(register.address, register.encoding.width().into())
}

fn span(address: u16, count: usize) -> Range<usize> {
    address.into()..usize::from(address) + count
}
