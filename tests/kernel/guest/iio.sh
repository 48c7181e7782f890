# shellcheck shell=dash
# The IIO rig: libiio, and the kernel's own ad5755 and ad5758 drivers.

. ./gas-station.sh

LOOPS="spi0.0/00 spi0.0/01 spi0.0/02 spi0.0/03 spi0.1/81"

# The drivers set their chips up only as they bind.
connect() {
  rmmod ad5755 ad5758 2>/dev/null || true
  modprobe -a ad5755 ad5758
}

add_gpio_chip
modprobe i2c-dev && modprobe bridge iio=1 || exit
check_gas_station
