#!/usr/bin/env bash
# Builds the release binary for a 64-bit Raspberry Pi, or any arm64 Linux with glibc 2.36, and prints its path.
# Needs Debian 12 and cargo, and root or sudo the first time. Arguments go to cargo:
#
#   scripts/cross-build.sh --features iio
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/arm64-toolchain.sh

# The linker must also find the libraries that libiio itself links.
libraries=$ARM64_SYSROOT/usr/lib/aarch64-linux-gnu
flags="['-L', '$libraries', '-Clink-arg=-Wl,-rpath-link,$libraries:$ARM64_SYSROOT/lib/aarch64-linux-gnu']"

RUSTC=$ARM64_RUSTC cargo build --locked --release --target "$ARM64_TARGET" --target-dir "$CACHE/target" \
  --config "target.$ARM64_TARGET.linker = '$ARM64_LINKER'" --config "target.$ARM64_TARGET.rustflags = $flags" "$@" >&2
echo "$CACHE/target/$ARM64_TARGET/release/tripbench"
