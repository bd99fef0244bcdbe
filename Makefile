PYTHON ?= python3
BIN := .venv/bin
# The live tests take one worker, which mostly waits for audio.
WORKERS ?= 3

.PHONY: demo test test-slow test-all lint benchmark install

demo: install
	$(BIN)/midiconv demo

test: .venv/.dev
	@scripts/system-packages $(PYTHON) test
	@# Hundreds of tests start the program, also where Python is told to keep no bytecode.
	@$(BIN)/python -m compileall -q midiconv
	$(BIN)/pytest -m 'not slow' --numprocesses $(WORKERS) --dist loadgroup

test-slow: .venv/.dev
	@scripts/system-packages $(PYTHON) test-slow
	$(BIN)/pytest -m slow

test-all: test test-slow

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
