#!/bin/sh
# Starts and restarts nothing: an upgrade must not drive outputs, or cut a test short.
set -e
[ "$1" = configure ] || exit 0

for group in spi i2c gpio; do
  groupadd --force --system "$group"
done
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || true
fi
if [ -S /run/udev/control ]; then
  udevadm control --reload || true
  udevadm trigger -s spidev -s i2c-dev -s gpio -s iio -s pwm -s usb-serial || true
fi
