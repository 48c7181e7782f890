# shellcheck shell=dash
# rppal on an emulated Raspberry Pi 3B. The cases read the SoC's GPIO registers themselves.

. ./harness.sh

GPFSEL1=0x3f200004
GPLEV0=0x3f200034

pin_17_is_an_output() { [ $(($(devmem $GPFSEL1) >> 21 & 7)) = 1 ]; }
pin_17_is() { [ $(($(devmem $GPLEV0) >> 17 & 1)) = "$1" ]; }

rppal_drives_a_pin_high_and_sigterm_leaves_it_low() {
  pin_17_is 0 || fail "the pin is high before the run"
  start_bench run /pin/bench.toml --out run
  eventually pin_17_is 1
  pin_17_is_an_output || fail "the pin is not an output"
  signal_bench TERM
  expect_status 130
  expect_verdicts aborted
  pin_17_is 0 || fail "the pin was left high"
}

check rppal_drives_a_pin_high_and_sigterm_leaves_it_low
