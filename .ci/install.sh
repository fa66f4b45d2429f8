# What the scripts beside this one use to install their tools.
# shellcheck shell=bash

# Debian's packages.
install_packages() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# Prints a PATH whose Rust has the given targets. Where rustup cannot fetch them, conda-forge has a
# compiler that comes with them, which is installed into the folder that the first argument names.
path_for_targets() {
  local folder=$PWD/$1 targets=("${@:2}")
  if [ ! -d "$folder" ]; then
    if timeout 120 rustup target add "${targets[@]}" >&2; then
      echo "$PATH"
      return
    fi
    local libraries=("${targets[@]/#/rust-std-}")
    micromamba create --quiet --yes --prefix "$folder" --channel conda-forge rust=1.96 "${libraries[@]/%/=1.96}" >&2 ||
      return
  fi
  echo "$folder/bin:$PATH"
}
