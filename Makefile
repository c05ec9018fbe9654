PYTHON ?= python3
# uv lives in a small environment of its own, so nothing is installed outside this folder.
UV := UV_PYTHON_DOWNLOADS=never .tools/bin/uv
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH"

# An environment's scripts hold the absolute path at which it was made, so it notes that path. If
# the checkout has been moved or copied since, everything in it is installed afresh.
if-moved = $(shell test "$$(cat $1/made-in 2>/dev/null)" = "$$(pwd -P)" || echo --reinstall)
install-in = $(UV) pip install --quiet --python $1 $(call if-moved,$1)
note-path = pwd -P > $1/made-in

# NumPy, OpenBLAS and the C library choose their code by the processor. These settings make them
# choose as on one with no AVX or fused multiply-add.
OLDEST_X86 := NPY_DISABLE_CPU_FEATURES="X86_V3 X86_V4 AVX512_ICL AVX512_SPR" \
	OPENBLAS_CORETYPE=Nehalem GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX,-AVX2,-FMA,-FMA4

# nbval is slow to load, and the tests start it themselves.
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 -p no:nbval
THE_REST := slow or tool
NEWEST ?= $(shell PYENV_VERSION=3.13 python3.13 -c 'import sys; print(sys.executable)' 2>/dev/null)
# Not called CONDA, which GitHub's machines set to a folder.
CONDA_TOOL ?= $(firstword $(foreach tool,micromamba mamba conda,$(shell command -v $(tool))))
IN_CONDA = $(CONDA_TOOL) run --prefix ./.conda-env
# Ours, and not a reader's copies beside them.
NOTEBOOKS := $(basename $(notdir $(sort $(wildcard data/papers/*.toml)))) your_data

.PHONY: reproduce test test-all test-oldest-x86 types-newest site screenshot lab peers bench \
	backtest calibrate test-lowest test-conda lock setup writable

reproduce: setup
	@$(RUN) residlife reproduce

test: setup
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-logo
	$(RUN) pytest $(SIDE_BY_SIDE) -m 'not ($(THE_REST))'

test-all: test
	$(RUN) pytest $(SIDE_BY_SIDE) -m '$(THE_REST)'

# The first line makes sure that NumPy has taken the hint, as it renames its features now and then.
test-oldest-x86: setup
ifneq ($(filter x86_64 amd64,$(shell uname -m)),)
	$(OLDEST_X86) $(RUN) python -c 'import numpy; assert not numpy.show_config("dicts")["SIMD Extensions"].get("found")'
	$(OLDEST_X86) $(RUN) pytest $(SIDE_BY_SIDE) -m 'not slow' tests/test_regenerating.py
else
	@echo "This is not an x86 processor, so it has no older x86 code to try."
endif

# A newer Python gets a newer NumPy from the lock, with other type stubs.
types-newest: .tools/bin/uv
ifeq ($(NEWEST),)
	@echo "There is no Python 3.13 here, so its types are not checked."
else
	$(UV) venv --quiet --allow-existing --python '$(NEWEST)' .newest
	$(call install-in,.newest) --no-compile-bytecode --require-hashes --requirement requirements.txt
	@$(call note-path,.newest)
	.newest/bin/mypy
endif

site: setup
	rm -rf _site
	$(RUN) sphinx-build -M html . _site --conf-dir docs/site --quiet --fail-on-warning
	$(RUN) python docs/site/check_links.py _site/html

# The README's pictures. That of the report needs Chromium, which as root runs only without its sandbox.
screenshot: setup
	$(RUN) python docs/site/draw_example.py
	$(RUN) residlife report data/simulated_pumps.csv
	chromium --headless --disable-background-networking --disable-component-update --hide-scrollbars \
		$$(test "$$(id -u)" = 0 && echo --no-sandbox) --window-size=1020,630 \
		--screenshot=docs/first_screen.png simulated_pumps_report/report.html

# Jupyter refuses to run as root unless it is told to, and only the user should tell it.
lab: setup
	@$(RUN) jupyter lab --LabApp.default_url=/lab/tree/notebooks $(LAB_FLAGS) || { \
		test "$$(id -u)" != 0 || echo "If Jupyter refused to run as root, run this as another user." \
			"Where root is the only user, as in a container: make lab LAB_FLAGS=--allow-root" >&2; \
		exit 1; }

peers: setup
	$(UV) venv --quiet --allow-existing --python .venv .peers
	$(call install-in,.peers) --requirement benchmarks/peers.txt --editable .
	@$(call note-path,.peers)

bench: peers
	.peers/bin/python benchmarks/speed.py
	$(RUN) python benchmarks/commands.py

# LIVES may name further files of real lives; benchmarks/backtest.py gives their columns.
backtest: peers
	.peers/bin/python benchmarks/backtest.py $(LIVES)

calibrate: backtest
	$(RUN) python benchmarks/calibration.py
	$(RUN) python benchmarks/hard_designs.py
	$(RUN) python benchmarks/rounded_times.py
	$(RUN) python benchmarks/predictions.py
	$(RUN) python benchmarks/comparisons.py
	$(RUN) python benchmarks/regressions.py
	$(RUN) python benchmarks/stressed_fleets.py

# The oldest versions that pyproject.toml allows. They warn of each other, which is not our fault.
test-lowest: .tools/bin/uv
	$(UV) venv --quiet --clear --python .tools/bin/python .lowest
	$(UV) pip install --quiet --python .lowest --resolution lowest-direct --editable '.[lab,dask,test]' --group dev
	.lowest/bin/pytest $(SIDE_BY_SIDE) -W ignore::DeprecationWarning

# The route of a reader who has conda: nothing here comes from the lock or from .venv/.
test-conda: | writable
	@test -n "$(CONDA_TOOL)" || { echo "This needs micromamba, mamba or conda on the PATH." >&2; exit 1; }
	rm -rf .conda-env
	$(CONDA_TOOL) env create --yes --quiet --file environment.yml --prefix ./.conda-env
	for name in $(NOTEBOOKS); do \
		$(IN_CONDA) papermill --no-progress-bar notebooks/$$name.ipynb out.ipynb || exit; done
	$(IN_CONDA) pytest --nbval notebooks/

# Keeps the present pins where it can. `make lock UPGRADE=--upgrade` moves them all.
lock: .tools/bin/uv
	$(UV) pip compile --quiet pyproject.toml --all-extras --group dev --group site $(UPGRADE) \
		--universal --python-version 3.11 --generate-hashes --no-header --no-annotate \
		--output-file requirements.txt

# The project is built by the locked hatchling. An isolated build would fetch one on every run.
setup: .tools/bin/uv
	@test -z "$(call if-moved,.venv)" || echo "Installing the locked packages in .venv/"
	@$(UV) venv --quiet --allow-existing --python .tools/bin/python .venv
	@$(call install-in,.venv) --require-hashes --requirement requirements.txt
	@$(call install-in,.venv) --no-deps --no-build-isolation --editable .
	@$(call note-path,.venv)

# uv itself survives a move, unless the Python that it was installed with is gone.
ifeq ($(realpath .tools/bin/python),)
.PHONY: .tools/bin/uv
endif
.tools/bin/uv: | writable
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "residlife needs Python 3.11 or later; try make PYTHON=python3.12")'
	@$(PYTHON) -m venv --clear .tools
	@.tools/bin/pip install --quiet --disable-pip-version-check 'uv>=0.13,<0.14'

writable:
	@test -w . || { echo "This folder is read-only, and make installs into it. Work in a copy." \
		"Or, if it is set up already, run: .venv/bin/residlife reproduce --out DIR" >&2; exit 1; }
