name: Test and build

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

env:
  QT_LIBRARIES: libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-liberation

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, python: "3.11" }
          - { os: windows-latest, python: "3.13" }
          - { os: macos-latest, python: "3.13" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Test and lint
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          xargs sudo apt-get install -y <<<"$QT_LIBRARIES"
          bash .ci/run
      - name: Show Qt the fonts, which it does not find without a display
        if: runner.os == 'Windows'
        shell: bash
        run: echo "QT_QPA_FONTDIR=C:/Windows/Fonts" >>"$GITHUB_ENV"
      - name: Test
        if: runner.os != 'Linux'
        run: python scripts/test.py

  lowest-versions:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: |
          sudo apt-get update
          xargs sudo apt-get install -y <<<"$QT_LIBRARIES"
      - run: python -m scripts.lowest_versions -n auto

  installer:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: |
          sudo apt-get update
          xargs sudo apt-get install -y nsis gcc-mingw-w64-x86-64-win32 <<<"$QT_LIBRARIES"
          python -m pip install -c constraints.txt . packaging
      - run: python -m scripts.windows.build
      - uses: actions/upload-artifact@v6
        with:
          name: FaultDesk-windows
          path: dist/
          compression-level: 0
          if-no-files-found: error

  installed-on-windows:
    needs: installer
    runs-on: windows-latest
    timeout-minutes: 15
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: FaultDesk-windows
      - name: Install, and write a report
        shell: pwsh
        run: |
          $setup = Start-Process (Get-Item *-setup.exe) -ArgumentList /S -Wait -PassThru
          if ($setup.ExitCode) { exit $setup.ExitCode }
          $folder = "$env:LOCALAPPDATA\Programs\FaultDesk"
          $example = "$folder\runtime\Lib\site-packages\faultdesk\resources\examples\feeder-protection.fdesk"
          & "$folder\bin\faultdesk.exe" report $example -o report.pdf
