//! What `calibrate` and `selftest` have measured of one rig.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Rig, WireId};
use crate::signal::{Linear, Range};

/// The contents of `calibration.toml`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    /// The analog outputs.
    #[serde(default, rename = "channel", skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<ChannelCalibration>,
    /// The loop-back jumpers.
    #[serde(default, rename = "delay", skip_serializing_if = "Vec::is_empty")]
    pub delays: Vec<MeasuredDelay>,
}

/// A bench's calibration file.
#[derive(Debug, Clone, Default)]
pub struct CalibrationStore {
    /// Where it is, or would be. A built-in bench has no such place.
    pub path: Option<PathBuf>,
    /// All that it holds, for any wiring.
    pub stored: Calibration,
    /// The part that fits this rig.
    pub in_use: Calibration,
}

/// One analog output's measured error.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelCalibration {
    /// `board.channel`.
    pub channel: String,
    /// The board's model and place. Figures for one board are never applied to another.
    pub board: String,
    /// True level over nominal level.
    pub gain: f64,
    /// The true level at nominal zero, in mA or V.
    pub offset: f64,
    /// What was left at the verification point, in mA or V.
    pub residual: f64,
    /// When it was measured.
    pub date: jiff::Timestamp,
    /// The instrument that it was measured against.
    pub reference: String,
}

/// The bench's own delay from an output to an input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeasuredDelay {
    /// The jumper's output, as `board.channel`.
    pub from: String,
    /// Its input.
    pub to: String,
    /// The longest time from the end of a write to the edge.
    pub worst_us: u32,
    /// When it was measured.
    pub date: jiff::Timestamp,
}

impl ChannelCalibration {
    /// A working converter is never further off than this. More is a misread meter or a fault.
    const GAINS: Range = Range::new(0.95, 1.05);
    const OFFSETS: Range = Range::new(-0.4, 0.4);

    /// How a record names the board of a wire.
    pub fn board_of(rig: &Rig, wire: WireId) -> String {
        let board = rig.board(rig.wire(wire).board);
        format!("{} at {}", board.model, board.bus)
    }

    /// Whether an error is one that a working converter could have.
    pub fn is_plausible(error: Linear) -> bool {
        Self::GAINS.contains(error.gain) && Self::OFFSETS.contains(error.offset)
    }

    /// The error as a line.
    pub fn error(&self) -> Linear {
        Linear { gain: self.gain, offset: self.offset }
    }
}

impl Calibration {
    /// Adds a channel, in place of any earlier figures for it.
    pub fn set_channel(&mut self, new: ChannelCalibration) {
        self.channels.retain(|old| (&old.channel, &old.board) != (&new.channel, &new.board));
        self.channels.push(new);
    }

    /// Adds a delay, in place of any earlier one for its jumper.
    pub fn set_delay(&mut self, new: MeasuredDelay) {
        self.delays.retain(|old| (&old.from, &old.to) != (&new.from, &new.to));
        self.delays.push(new);
    }

    /// The text of the file.
    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        Ok(format!(
            "# Written by `tripbench calibrate` and `tripbench selftest`.\nformat = 1\n\n{}",
            toml::to_string(self)?
        ))
    }
}
