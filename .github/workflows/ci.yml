name: CI

on:
  push:
    branches: ["**"]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  NODE_VERSION: 20

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: "${{ env.NODE_VERSION }}" }
      - run: bash .ci/run

  build:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: "${{ env.NODE_VERSION }}" }
      - run: npm run release -- --step build
      - uses: actions/upload-artifact@v4
        with: { name: built, path: release/.work, include-hidden-files: true }

  sign:
    needs: build
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: "${{ env.NODE_VERSION }}" }
      - uses: actions/download-artifact@v4
        with: { name: built, path: release/.work }
      - run: npm run release -- --step sign
      - uses: actions/upload-artifact@v4
        with: { name: signed, path: release/.work, include-hidden-files: true }

  package:
    needs: sign
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: "${{ env.NODE_VERSION }}" }
      - uses: actions/download-artifact@v4
        with: { name: signed, path: release/.work }
      - run: npm run release -- --step package
      - uses: actions/upload-artifact@v4
        with: { name: release, path: release/out }

  # Each binary is installed by its own script, on its own platform, before anything is published.
  start:
    needs: package
    strategy:
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    env:
      INSTALL_DIR: installed
      SSHM_VERSION: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v4
        with: { name: release, path: out }
      - if: runner.os != 'Windows'
        run: sh out/unix.sh
      - if: runner.os == 'Windows'
        run: ./out/windows.ps1
      - shell: bash
        run: |
          installed/sshm -c config add smoke 127.0.0.1
          test "$(installed/sshm -c config search --format simple)" = smoke

  publish:
    needs: start
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: "${{ env.NODE_VERSION }}" }
      - uses: actions/download-artifact@v4
        with: { name: signed, path: release/.work }
      - uses: actions/download-artifact@v4
        with: { name: release, path: release/out }
      - run: npm run release -- --step publish
        env:
          GH_TOKEN: ${{ github.token }}
