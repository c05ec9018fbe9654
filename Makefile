PYTHON ?= python3
# uv lives in a small environment of its own, so nothing is installed outside this folder.
UV := UV_PYTHON_DOWNLOADS=never .tools/bin/uv
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH"

# nbval is slow to load, and the tests start it themselves.
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 -p no:nbval
THE_REST := slow or tool
NEWEST ?= $(shell PYENV_VERSION=3.13 python3.13 -c 'import sys; print(sys.executable)' 2>/dev/null)

.PHONY: reproduce test test-all types-newest site screenshot lab peers bench backtest calibrate test-lowest lock setup

reproduce: setup
	$(RUN) residlife reproduce

test: setup
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-logo
	$(RUN) pytest $(SIDE_BY_SIDE) -m 'not ($(THE_REST))'

test-all: test
	$(RUN) pytest $(SIDE_BY_SIDE) -m '$(THE_REST)'

# A newer Python gets a newer NumPy from the lock, with other type stubs.
types-newest: .tools/bin/uv
ifeq ($(NEWEST),)
	@echo "There is no Python 3.13 here, so its types are not checked."
else
	$(UV) venv --quiet --allow-existing --python '$(NEWEST)' .newest
	$(UV) pip install --quiet --python .newest --no-compile-bytecode --require-hashes --requirement requirements.txt
	.newest/bin/mypy
endif

site: setup
	rm -rf _site
	$(RUN) sphinx-build -M html . _site --conf-dir docs/site --quiet --fail-on-warning
	$(RUN) python docs/site/check_links.py _site/html

# The README's picture of the report. It needs Chromium, which as root runs only without its sandbox.
screenshot: setup
	$(RUN) residlife report data/simulated_pumps.csv
	chromium --headless --disable-background-networking --disable-component-update --hide-scrollbars \
		$$(test "$$(id -u)" = 0 && echo --no-sandbox) --window-size=1020,630 \
		--screenshot=docs/first_screen.png simulated_pumps_report/report.html

lab: setup
	$(RUN) jupyter lab --LabApp.default_url=/lab/tree/notebooks

peers: setup
	$(UV) venv --quiet --allow-existing --python .venv .peers
	$(UV) pip install --quiet --python .peers --requirement benchmarks/peers.txt --editable .

bench: peers
	.peers/bin/python benchmarks/speed.py
	$(RUN) python benchmarks/commands.py

# LIVES may name further files of real lives; benchmarks/backtest.py gives their columns.
backtest: peers
	.peers/bin/python benchmarks/backtest.py $(LIVES)

calibrate: backtest
	$(RUN) python benchmarks/calibration.py
	$(RUN) python benchmarks/hard_designs.py
	$(RUN) python benchmarks/predictions.py
	$(RUN) python benchmarks/comparisons.py

# The oldest versions that pyproject.toml allows. They warn of each other, which is not our fault.
test-lowest: .tools/bin/uv
	$(UV) venv --quiet --clear --python .tools/bin/python .lowest
	$(UV) pip install --quiet --python .lowest --resolution lowest-direct --editable '.[lab,dask]' --group dev
	.lowest/bin/pytest $(SIDE_BY_SIDE) -W ignore::DeprecationWarning

# Keeps the present pins where it can. `make lock UPGRADE=--upgrade` moves them all.
lock: .tools/bin/uv
	$(UV) pip compile --quiet pyproject.toml --all-extras --group dev --group site $(UPGRADE) \
		--universal --python-version 3.11 --generate-hashes --no-header --no-annotate \
		--output-file requirements.txt

setup: .tools/bin/uv
	$(UV) venv --quiet --allow-existing --python .tools/bin/python .venv
	$(UV) pip install --quiet --python .venv --require-hashes --requirement requirements.txt
	$(UV) pip install --quiet --python .venv --no-deps --editable .

.tools/bin/uv:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "residlife needs Python 3.11 or later; try make PYTHON=python3.12")'
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet 'uv>=0.13,<0.14'
