#!/bin/sh
# A bench is stopped while the binary is still there to make its outputs safe.
set -e

if [ "$1" = remove ] && [ -d /run/systemd/system ]; then
  systemctl stop 'tripbench-run@*.service' 'tripbench-serve@*.service'
fi
