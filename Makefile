# `make` runs the paper study and `make test` the tests. Both first build .venv from the pinned requirements.
PYTHON ?= python3
BIN := .venv/bin
# Bytecode is written on first use, which is quicker than compiling every module when it is installed.
unexport PYTHONDONTWRITEBYTECODE
# Everything goes through `python -m`: the scripts in .venv/bin can't always start from a path with spaces.
RUN := $(BIN)/python -m
ADOBENCH := $(RUN) adobench
INSTALL := $(RUN) pip install --disable-pip-version-check --no-compile --no-deps --quiet

.PHONY: install paper quick sweep radiance layers time instruments coverage calibration baseline test test-slow lint requirements

paper: .venv/installed
	$(ADOBENCH) run config/paper.yaml -o results

quick sweep radiance layers time instruments: .venv/installed
	$(ADOBENCH) run config/$@.yaml -o results/$@

coverage calibration: .venv/installed
	$(ADOBENCH) run -o results -- $@

install: .venv/installed

# The only target that changes results/baseline. RUN_FOLDER is the finished run to take it from.
RUN_FOLDER ?= results
baseline: .venv/installed
	$(ADOBENCH) baseline "$(RUN_FOLDER)" --to results/baseline

# The matrices are small, and BLAS threads that wait for a busy core make some tests ten times slower.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(RUN) pytest --numprocesses auto --dist loadfile
test: .venv/installed-dev
	$(PYTEST) -m "not slow" --junitxml=results/tests.xml

test-slow: .venv/installed-dev
	$(PYTEST) -m slow --junitxml=results/tests-slow.xml

lint: .venv/installed-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(BIN)/python .ci/import_rule.py
	$(RUN) snakemake --lint
	PATH="$$PWD/$(BIN):$$PATH" $(RUN) snakefmt --check Snakefile workflow

# Needs uv. Run it after changing the dependencies in pyproject.toml.
COMPILE := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
requirements:
	$(COMPILE) -o requirements.txt
	$(COMPILE) --extra dev --constraint requirements.txt -o requirements-dev.txt

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "adobench needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/installed: pyproject.toml requirements.txt | .venv/pyvenv.cfg
	$(INSTALL) -r requirements.txt
	$(INSTALL) -e .
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(INSTALL) -r requirements-dev.txt
	@touch $@
