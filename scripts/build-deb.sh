#!/usr/bin/env bash
# Builds the arm64 Debian package, in target/debian, and prints its path. Needs what scripts/cross-build.sh needs.
#
#   TRIPBENCH_ARM64    a ready arm64 binary with the `iio` feature, to package in place of a new one
#   TRIPBENCH_NATIVE   a ready binary that runs here, to write the completions and the man pages
set -euo pipefail
arm64=${TRIPBENCH_ARM64:+$(realpath -e "$TRIPBENCH_ARM64")}
native=${TRIPBENCH_NATIVE:+$(realpath -e "$TRIPBENCH_NATIVE")}
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}

[[ $arm64 ]] || arm64=$(scripts/cross-build.sh --features iio)
if [[ ! $native ]]; then
  cargo build --locked --target-dir "$target"
  native=$target/debug/tripbench
fi

umask 022
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
share=$root/usr/share

# put PATH: stores the standard input there.
put() { install -D -m 644 /dev/stdin "$1"; }

install -D "$arm64" "$root/usr/bin/tripbench"
install -d "$root/etc/tripbench"
# Debian 12 keeps these under /lib, and later releases make that a link.
install -D -m 644 -t "$root/lib/systemd/system" packaging/*.service
install -D -m 644 -t "$root/lib/udev/rules.d" packaging/*.rules
install -D -m 644 -t "$share/tripbench/schemas" schemas/*.json

"$native" completions bash | put "$share/bash-completion/completions/tripbench"
"$native" completions zsh | put "$share/zsh/vendor-completions/_tripbench"
"$native" completions fish | put "$share/fish/vendor_completions.d/tripbench.fish"
"$native" man "$share/man/man1"
gzip -9n "$share"/man/man1/*.1

{
  echo "tripbench is under the MIT licence or the Apache License 2.0, at your choice."
  printf 'The second is in /usr/share/common-licenses/Apache-2.0.\n\n'
  cat LICENSE-MIT
  printf '\nThe binary is built with these Rust crates, each under its own licence:\n\n'
  cargo tree --locked --features iio --target aarch64-unknown-linux-gnu --edges normal,no-proc-macro \
    --prefix none --format '{p}: {l}' | sed '1d; s/ (\*)$//' | LC_ALL=C sort -u
} | put "$share/doc/tripbench/copyright"

# Debian sorts a pre-release before its release only if a tilde marks it.
version=$("$native" --version | cut -d ' ' -f 2 | tr - '~')
glibc=$(readelf --version-info "$arm64" | grep -oP 'GLIBC_\K[0-9.]+' | sort -V | tail -n 1)
size=$(du -sk --apparent-size "$root" | cut -f 1)
sums=$(cd "$root" && find lib usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum)
put "$root/DEBIAN/md5sums" <<<"$sums"
sed "s/@VERSION@/$version/; s/@GLIBC@/$glibc/; s/@SIZE@/$size/" packaging/debian/control | put "$root/DEBIAN/control"
for script in postinst prerm; do
  install "packaging/debian/$script.sh" "$root/DEBIAN/$script"
done

mkdir -p "$target/debian"
package=$(realpath "$target/debian")/tripbench_${version}_arm64.deb
dpkg-deb --root-owner-group -Zgzip --build "$root" "$package" >&2
echo "$package"
