# shellcheck shell=bash
# Gets tools out of Debian 12's packages. Most are unpacked into a cache and not installed: installed, they would put
# a second rustc on the PATH, add an architecture to dpkg, or replace the machine's own QEMU.

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/tripbench
mkdir -p "$CACHE"

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# install_missing PACKAGE...
install_missing() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  as_root apt-get -qq update
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install -y --no-remove --no-upgrade --no-install-recommends "${missing[@]}" >/dev/null
}

# apt_for host|arm64 apt-get|apt-cache ARGUMENT...
# Runs apt on package lists of our own. For arm64 nothing counts as installed.
apt_for() {
  local state=$CACHE/apt-$1 options=()
  [[ $1 == host ]] || options=(-o "APT::Architecture=$1" -o "APT::Architectures=$1" -o Dir::State::status=/dev/null)
  mkdir -p "$state/lists/partial" "$state/archives/partial"
  "$2" -o "Dir::State::lists=$state/lists" -o "Dir::Cache=$state" -o Dir::Cache::pkgcache=packages.bin \
    -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3 -o Acquire::Languages=none "${options[@]}" "${@:3}"
}

update_lists() {
  apt_for host apt-get -qq update
  apt_for arm64 apt-get -qq update
}

# dependency host|arm64 PACKAGE PREFIX: the package's first dependency that starts so. Such names hold a version.
dependency() {
  apt_for "$1" apt-cache depends "$2" |
    awk -v prefix="$3" '/Depends:/ && index($2, prefix) == 1 && !found { print $2; found = 1 } END { exit !found }'
}

# unpack host|arm64 FOLDER PACKAGE...
unpack() {
  local downloads=$2/.downloads
  mkdir -p "$downloads"
  (cd "$downloads" && apt_for "$1" apt-get -qq download "${@:3}")
  find "$downloads" -name '*.deb' -print0 | xargs -0 -P "$(nproc)" -I{} dpkg-deb --extract {} "$2"
  rm -r "$downloads"
}

# unpack_with_libraries host|arm64 FOLDER PACKAGE...: also the libraries that they need and the machine lacks.
unpack_with_libraries() {
  local needed packages
  needed=$(apt_for "$1" apt-get install --simulate --no-install-recommends "${@:3}" |
    awk '$1 == "Inst" && $2 ~ /lib/ { print $2 }')
  mapfile -t packages < <(printf '%s\n' "${@:3}" "$needed" | sort -u | grep .)
  unpack "$1" "$2" "${packages[@]}"
}

# library_path FOLDER: where the host's packages that were unpacked there keep their libraries.
library_path() { echo "$1/usr/lib/$(uname -m)-linux-gnu:$1/lib/$(uname -m)-linux-gnu"; }

# cached NAME RECIPE: has the function RECIPE fill $CACHE/NAME, unless that same recipe once did so to the end.
cached() {
  local folder=$CACHE/$1 recipe
  recipe=$(declare -f "$2" | sha256sum)
  (
    flock 9
    [[ -f $folder/.complete && $(<"$folder/.complete") == "$recipe" ]] && exit
    echo "Unpacking $folder" >&2
    rm -rf "$folder"
    mkdir "$folder"
    "$2" "$folder" >&2
    echo "$recipe" >"$folder/.complete"
  ) 9>"$folder.lock"
}
