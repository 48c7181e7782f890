#!/usr/bin/env bash
# Installs with cargo, from this checkout's HEAD and from its `cargo package` output, and has each binary run the
# built-in bench in an empty folder. Needs cargo 1.91 or later, to reuse the dependencies in the checkout's `target`.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The dev-dependencies turn these on. Without them, much of what `cargo test` built would be built again.
AS_IN_TESTS=clap/env,getrandom/std,getrandom/sys_rng,tokio/test-util

# install_and_run NAME SOURCE...
install_and_run() {
  local home=$scratch/$1 own=profile.dev.package.tripbench
  # Only the folder of intermediate files is shared, so target/debug/tripbench is left alone. Cargo would take one
  # source's build of our crate for another's; a setting that is new each time makes it compile.
  cargo install --quiet --debug --locked --root "$home" --target-dir "$home/target" "${@:2}" \
    --features "$AS_IN_TESTS" --config "build.build-dir='$target'" --config net.git-fetch-with-cli=true \
    --config "$own.opt-level=0" --config "$own.debug=false" --config "$own.incremental=false" \
    --config "$own.codegen-units=$SRANDOM"
  # The binary must need nothing of its source.
  rm -rf "$scratch/unpacked"
  mkdir "$home/empty"
  (cd "$home/empty" && "$home/bin/tripbench" run >"$home/log" 2>&1 && test -s runs/*/report.html) || {
    cat "$home/log"
    echo "not ok - installed from $1"
    exit 1
  }
  echo "ok - installed from $1"
}

# A file that `include_dir!` does not find is no error, so it is looked for here.
packaged=$(cargo package --quiet --locked --allow-dirty --list)
if git -c core.quotePath=false ls-files boards config schemas src wiring | grep -vxFf <(echo "$packaged"); then
  echo "not ok - the package lacks these files"
  exit 1
fi

cargo package --quiet --locked --allow-dirty --no-verify --target-dir "$scratch"
mkdir "$scratch/unpacked"
tar --extract --strip-components 1 --directory "$scratch/unpacked" --file "$scratch"/package/tripbench-*.crate
install_and_run package --path "$scratch/unpacked"
install_and_run git --git "file://$checkout" --rev "$(git rev-parse HEAD)"
