# shellcheck shell=bash
# Makes sure of a compiler for 64-bit Arm Linux, and names its parts. It is Debian's rustc, as that comes with a
# standard library for arm64 and needs no rustup.

# shellcheck source=scripts/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

unpack_toolchain() {
  local standard_library
  update_lists
  standard_library=$(dependency arm64 libstd-rust-web-dev libstd-rust-web-)
  unpack_with_libraries host "$1/rust" rustc-web libstd-rust-web-dev "$standard_library"
  unpack arm64 "$1/rust" libstd-rust-web-dev "$standard_library"
  unpack_with_libraries arm64 "$1/sysroot" libiio-dev libgcc-s1
  printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' "$(library_path "$1/rust")" "$1/rust/usr/bin/rustc" \
    >"$1/rustc"
  chmod +x "$1/rustc"
}

install_missing gcc gcc-aarch64-linux-gnu libc6-dev libc6-dev-arm64-cross
cached toolchain unpack_toolchain

export ARM64_TARGET=aarch64-unknown-linux-gnu
export ARM64_LINKER=aarch64-linux-gnu-gcc
export ARM64_RUSTC=$CACHE/toolchain/rustc
export ARM64_SYSROOT=$CACHE/toolchain/sysroot
