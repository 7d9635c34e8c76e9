# Shared by the scripts in this folder, which run from the project's root.

# Bytecode is made on first import, which is quicker than having pip compile every module.
unset PYTHONPATH POOLSIEVE_KERNEL PYTHONDONTWRITEBYTECODE
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 PIP_COMPILE=0

# Installs those of the named Debian packages that are absent.
need_packages() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" \
    >/dev/null
}

# build_core FOLDER [CMAKE OPTIONS...]
build_core() {
  cmake -S . -B "$1" -G Ninja -DPOOLSIEVE_WERROR=ON "${@:2}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" -- --quiet
}

# run_example FOLDER [CMAKE OPTIONS...]: builds the lab program, and checks its calls.
run_example() {
  cmake -S cpp/examples -B "$1" -G Ninja "${@:2}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" -- --quiet
  "$1/lab_program" | tee "$1/calls.txt"
  [ "$(grep -o '^sample [0-9]*: positive' "$1/calls.txt" | xargs)" = \
    "sample 5: positive sample 14: positive" ]
}

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }
