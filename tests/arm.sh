#!/usr/bin/env bash
# Runs the tests of the numerics on an emulated aarch64 processor. For Debian, with qemu-user.
# Debian's Python for arm64 is unpacked into .venv/arm; nothing is installed on this machine.
set -euo pipefail
root=$PWD/.venv/arm

if [ ! -e "$root/ready" ]; then
  mkdir -p "$root"/{lists/partial,cache/archives/partial}
  touch "$root/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o APT::Sandbox::User="$(id -un)" -o Dir::State::Lists="$root/lists"
    -o Dir::State::status="$root/status" -o Dir::Cache="$root/cache" -o Debug::NoLocking=1)
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends -y python3 libstdc++6 libgomp1
  for package in "$root"/cache/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
  version=$(readlink "$root/usr/bin/python3")
  .venv/bin/python -m pip install --quiet --target "$root/packages" --only-binary :all: \
    --python-version "${version#python}" \
    --platform manylinux_2_28_aarch64 --platform manylinux_2_27_aarch64 \
    --platform manylinux2014_aarch64 -c requirements.lock \
    numba rocket-fft scipy mpmath pytest
  touch "$root/ready"
fi

PYTHONPATH=$PWD:$root/packages qemu-aarch64 -L "$root" "$root/usr/bin/python3" -m pytest -q \
  tests/schemes/test_formulas.py tests/engine -k "equals_formula or layout or whole_range or threads_do"
