PYTHON ?= python3
# For example: make test PYTEST_ARGS="tests/rules -n 0", or make demo SERVE_ARGS="--port 8080".
PYTEST_ARGS ?=
SERVE_ARGS ?=

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo serve test test-quick lint benchmark faults system-packages

# The demo has a store of its own, so that synthetic points never mix with real ones.
demo: .venv/has-product
	GEOHAZARD_HOME="$${GEOHAZARD_HOME:-.demo}" GEOHAZARD_DATABASE_URL= $(BIN)/geohazard serve --demo $(SERVE_ARGS)

# Your own store: the one that .venv/bin/geohazard uses.
serve: .venv/has-product
	$(BIN)/geohazard serve $(SERVE_ARGS)

test: .venv/has-test-tools system-packages
	$(PYTEST) $(PYTEST_ARGS)

# Needs neither Chromium nor PostGIS.
test-quick: .venv/has-test-tools
	$(PYTEST) -m "not (browser or postgis or slow)" $(PYTEST_ARGS)

lint: .venv/has-test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/has-benchmark-tools system-packages
	$(BIN)/python -m benchmarks

faults: .venv/has-test-tools system-packages
	$(BIN)/python -m benchmarks.faults

system-packages:
	sh scripts/install-test-packages.sh

# pip, not python: an attempt that failed for want of python3-venv leaves a python behind.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Geohazard needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Geohazard into .venv. The first time, this takes a few minutes..."
	$(INSTALL) --editable .
	@touch $@

.venv/has-test-tools: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing the test tools into .venv. The first time, this takes a few minutes..."
	$(INSTALL) --editable '.[test]'
	@touch $@ .venv/has-product

.venv/has-benchmark-tools: .venv/has-test-tools
	$(INSTALL) --editable '.[test,benchmark]'
	@touch $@
