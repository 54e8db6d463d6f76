PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: all quick sources test bench test-slurm lint lock

all: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES)

quick: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) --configfile config/quick.yaml

# Optional public data: downloaded, or with FROM=folder copied from there.
sources: $(INSTALLED)
	$(BIN)/snakemake sources --cores 1 $(if $(FROM),--config sources_from='$(FROM)')

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto

# Needs root and Slurm: see docs/cluster.md.
test-slurm: $(INSTALLED)
	.ci/slurm

# Each kernel beside a baseline. BENCH='xsa --no-r' picks kernels, and leaves out the R packages.
bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(BENCH)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file requirements.lock

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("fishref needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
