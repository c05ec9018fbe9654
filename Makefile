PYTHON ?= python3
# uv lives in a small environment of its own, so nothing is installed outside this folder.
UV := UV_PYTHON_DOWNLOADS=never .tools/bin/uv
RUN := $(UV) run --no-sync

.PHONY: reproduce test site lab bench calibrate setup

reproduce: setup
	$(RUN) residlife reproduce

test: setup
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) pytest --numprocesses auto --maxprocesses 4

site: setup
	rm -rf _site
	$(RUN) sphinx-build -M html . _site --conf-dir docs/site --quiet --fail-on-warning
	$(RUN) python docs/site/check_links.py _site/html

lab: setup
	$(RUN) jupyter lab --LabApp.default_url=/lab/tree/notebooks

bench: setup
	$(UV) venv --quiet --allow-existing --python .venv .peers
	$(UV) pip install --quiet --compile-bytecode --python .peers --requirement benchmarks/peers.txt --editable .
	.peers/bin/python benchmarks/speed.py
	$(RUN) python benchmarks/commands.py

calibrate: setup
	$(RUN) python benchmarks/calibration.py

setup: .tools/bin/uv
	$(UV) sync --quiet --locked --all-extras --all-groups --python .tools/bin/python

.tools/bin/uv:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "residlife needs Python 3.11 or later; try make PYTHON=python3.12")'
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet 'uv>=0.13,<0.14'
