# Shared by the scripts in this folder, which run from the project's root.

# Bytecode is made on first import, which is quicker than having pip compile every module.
unset PYTHONPATH POOLSIEVE_KERNEL PYTHONDONTWRITEBYTECODE
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 PIP_COMPILE=0

# With ccache, a later run reuses this one's objects, even from another clone.
if command -v ccache >/dev/null; then
  export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$PWD
fi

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

# check_calls COMMAND...: runs a build of the lab program, in any language, and checks its calls.
check_calls() {
  local said
  said=$("$@")
  echo "$said"
  [ "$(grep -o '^sample [0-9]*: positive' <<<"$said" | xargs)" = \
    "sample 5: positive sample 14: positive" ]
}

# build_examples FOLDER [CMAKE OPTIONS...]
build_examples() {
  cmake -S cpp/examples -B "$1" -G Ninja -DCMAKE_C_FLAGS="-Wall -Wextra -pedantic -Werror" \
    "${@:2}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" -- --quiet
}

# run_example FOLDER [CMAKE OPTIONS...]: builds the C++ and C programs, and checks their calls.
run_example() {
  build_examples "$@"
  check_calls "$1/lab_program"
  check_calls "$1/lab_program_c"
}

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }
