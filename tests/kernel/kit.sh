# shellcheck shell=bash
# Fetches QEMU, Debian's arm64 kernel with its headers, and BusyBox.

export KIT=$CACHE/kernel

unpack_kit() {
  local image release version
  update_lists
  image=$(dependency arm64 linux-image-6.12-arm64 linux-image-)
  release=${image#linux-image-}
  version=${release%-arm64}
  echo "$release" >"$1/release"

  unpack_with_libraries host "$1/qemu" qemu-system-arm qemu-system-common qemu-system-data
  unpack arm64 "$1/busybox" busybox-static
  unpack arm64 "$1/linux" "$image" "linux-headers-$release" "linux-headers-$version-common"
  unpack host "$1/linux" "linux-kbuild-$version" linux-source-6.12
  /sbin/depmod --basedir "$1/linux" "$release"
  sed -i "s|/usr/src/|$1/linux&|" "$1/linux/usr/src/linux-headers-$release/Makefile"

  # Debian builds neither gpio-sim nor the simulated interrupts under it, and the latter is not written as a module.
  mkdir "$1/gpio-sim"
  tar --extract --file "$1/linux/usr/src/linux-source-6.12.tar.xz" --directory "$1/gpio-sim" --occurrence \
    --transform 's|.*/||' linux-source-6.12/drivers/gpio/gpio-sim.c linux-source-6.12/kernel/irq/irq_sim.c
  rm "$1/linux/usr/src/linux-source-6.12.tar.xz"
  sed -i -e 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' \
    -e '$a #include <linux/module.h>\nMODULE_LICENSE("GPL");' "$1/gpio-sim/irq_sim.c"
}

fetch_kit() {
  install_missing cpio kmod libelf1 make xz-utils
  cached kernel unpack_kit
}
