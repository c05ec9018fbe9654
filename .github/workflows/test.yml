name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  make:
    runs-on: ${{ matrix.os || 'ubuntu-latest' }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", command: bash .ci/run }
          - { python: "3.12", command: make test }
          - { python: "3.13", command: bash .ci/run }
          - { python: "3.11", command: make test-lowest }
          - { python: "3.12", command: make test, os: ubuntu-24.04-arm }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: ${{ matrix.command }}
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: differences-${{ strategy.job-index }}
          path: residlife-out/differences
          if-no-files-found: ignore
  conda:
    runs-on: ubuntu-latest # it comes with conda
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: make test-conda
      # Not the images, which the newest matplotlib may draw with other pixels.
      - run: git diff --exit-code --stat -- '*.csv'
  without-make:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: python -m pip install --require-hashes --requirement requirements.txt
      - run: python -m pip install --no-deps --editable .
      - run: python -m pytest --numprocesses auto
