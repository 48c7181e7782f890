//! Kernel DACs and ADCs. They need the feature `iio`, which links the C library libiio.

#[cfg(any(feature = "iio", test))]
mod find;
#[cfg(feature = "iio")]
mod local;

#[cfg(not(feature = "iio"))]
pub use left_out::{Attributes, open};
#[cfg(feature = "iio")]
pub use local::{Attributes, open};

#[cfg(not(feature = "iio"))]
mod left_out {
    use std::io;

    use crate::config::IioBus;
    use crate::drivers::{DeviceError, IioAttribute, IioAttributes};

    /// No device can be opened in this build.
    pub enum Attributes {}

    pub fn open(_: &IioBus) -> Result<Attributes, DeviceError> {
        Err(DeviceError::new(
            "this tripbench was built without IIO",
            "install libiio-dev, then build it with `cargo install --path . --features iio`",
        ))
    }

    impl IioAttributes for Attributes {
        fn has(&self, _: &IioAttribute) -> bool {
            match *self {}
        }

        fn read(&mut self, _: &IioAttribute) -> io::Result<String> {
            match *self {}
        }

        fn write(&mut self, _: &IioAttribute, _: i32) -> io::Result<()> {
            match *self {}
        }
    }
}
