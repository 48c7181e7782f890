//! One file per chip or module, each generic over its bus.

mod device;

pub use device::{Device, DeviceError, Finding, ReadBack};
