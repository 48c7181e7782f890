#!/bin/busybox sh
# shellcheck shell=dash
# The guest's first process. The kernel's command line sets `guest`, the file of cases to run.
/bin/busybox --install -s /bin
mkdir -p /proc /sys /dev /tmp /run/lock
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
ip link set lo up

cd /guest && sh "./${guest:?}.sh"
echo "guest finished with status $?"
# The host ends the guest. Not every machine that QEMU emulates can turn itself off.
sleep 1d
