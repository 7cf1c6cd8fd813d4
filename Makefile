# Each target makes the environment that it needs in $(VENV). PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Tests that between them use every dependency.
TOUR := tests/test_installation.py tests/zonemodel/tables/formats tests/zonemodel/tables/test_dates.py \
	tests/epicross/cli/test_progress.py

.PHONY: demo docs test test-long test-browser test-lowest test-newest lint bench

demo: $(VENV)/.has-base
	@$(BIN)/python experiments/demo.py

docs: $(VENV)/.has-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto --dist worksteal -m "not long and not browser"

test-long: $(VENV)/.has-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m long

test-browser: $(VENV)/.has-dev
	$(BIN)/pytest -q -m browser

test-lowest: $(BIN)/uv
	UV=$< .ci/check-wheel 3.11 lowest test,cluster,view,parquet $(TOUR)

# Python 3.11 cannot have the newest Mesa, so this is where its tests meet it.
test-newest: $(BIN)/uv
	UV=$< .ci/check-wheel 3.13 newest test $(TOUR) tests/abm/mesa tests/epicross/test_mesa_model.py \
		tests/epicross/test_reporters.py tests/epicross/view/test_live.py

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-bench
	$(BIN)/python benchmarks/release.py
	PATH="$(abspath $(BIN)):$$PATH" python benchmarks/speed.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "epicross needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
