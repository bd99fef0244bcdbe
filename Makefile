PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark install

demo: install
	$(BIN)/midiconv demo

test: .venv/.dev
	@scripts/system-packages $(PYTHON) test
	$(BIN)/pytest

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmark: .venv/.plot
	@scripts/system-packages $(PYTHON) benchmark
	$(BIN)/python -m tests.benchmarks.publish

install: .venv/.installed

.venv/.installed: pyproject.toml
	@scripts/system-packages $(PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.plot: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[plot]'
	@touch $@

.venv/.dev: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
