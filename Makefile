# Each target makes the environment that it needs in $(VENV). PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-long test-browser lint bench

demo: $(VENV)/.has-base
	$(BIN)/epicross compare city --out out/demo

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto --dist worksteal -m "not long and not browser"

test-long: $(VENV)/.has-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m long

test-browser: $(VENV)/.has-dev
	$(BIN)/pytest -q -m browser

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-bench
	PATH="$(abspath $(BIN)):$$PATH" python benchmarks/speed.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "epicross needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
