# Runs the checks, and leaves wheels, the Windows folder and the C library as the run's artifacts.
# It publishes nothing.
name: Checks

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: .ci/run

  slow-checks:
    if: github.event_name == 'workflow_dispatch' || github.ref_type == 'tag'
    strategy:
      fail-fast: false
      matrix:
        script: [portability, windows]
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Trust the clone, which another user owns in a container
        run: git config --global --add safe.directory '*'
      - run: .ci/${{ matrix.script }}
      - if: matrix.script == 'windows'
        uses: actions/upload-artifact@v6
        with:
          name: poolsieve-windows
          path: build/windows/poolsieve-*-windows.zip
          if-no-files-found: error

  # pyproject.toml says which Pythons are built, and how each wheel is tested.
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-15-intel, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel==4.*"
      - run: python -m cibuildwheel --output-dir wheelhouse
      - uses: actions/upload-artifact@v6
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl
          if-no-files-found: error

  # With MSVC, and with its runtime linked in, which suits the C interface alone.
  windows-dll:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Build the library
        run: |
          cmake -S . -B build/dll -DBUILD_SHARED_LIBS=ON -DCMAKE_MSVC_RUNTIME_LIBRARY=MultiThreaded
          cmake --build build/dll --config Release --parallel
          cmake --install build/dll --config Release --prefix build/prefix
      - name: Run the C example
        run: |
          cmake -S cpp/examples -B build/examples -DCMAKE_PREFIX_PATH="$GITHUB_WORKSPACE/build/prefix"
          cmake --build build/examples --config Release --target lab_program_c
          cp build/prefix/bin/poolsieve.dll build/examples/Release
          . .ci/common.sh
          check_calls build/examples/Release/lab_program_c.exe
      - uses: actions/upload-artifact@v6
        with:
          name: poolsieve-dll
          path: |
            build/prefix/bin/poolsieve.dll
            build/prefix/lib/poolsieve.lib
            build/prefix/include/poolsieve/poolsieve.h
          if-no-files-found: error
