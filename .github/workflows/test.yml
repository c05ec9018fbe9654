name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  make:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        include:
          - { python: "3.11", command: bash .ci/run }
          - { python: "3.13", command: bash .ci/run }
          - { python: "3.11", command: make test-lowest }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: ${{ matrix.command }}
  without-make:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install --require-hashes --requirement requirements.txt
      - run: python -m pip install --no-deps --editable .
      - run: python -m pytest --numprocesses auto
