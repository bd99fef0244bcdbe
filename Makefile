PYTHON ?= python3
BIN := .venv/bin
# The live tests take one worker, which mostly waits for audio.
WORKERS ?= 3
# The folder that `make train` learns from.
NOTES ?= ../shared/training

.PHONY: demo test test-slow test-all lint benchmark train install

demo: .venv/.extras
	$(BIN)/midiconv demo --chords

test: .venv/.dev
	@scripts/system-packages $(PYTHON) test
	@# Hundreds of tests start the program, also where Python is told to keep no bytecode.
	@$(BIN)/python -m compileall -q midiconv
	$(BIN)/pytest -m 'not slow' --numprocesses $(WORKERS) --dist loadgroup

test-slow: .venv/.dev .venv/.train
	@scripts/system-packages $(PYTHON) test-slow
	$(BIN)/pytest -m slow

test-all: test test-slow

lint: .venv/.dev .venv/.train
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmark: .venv/.plot
	@scripts/system-packages $(PYTHON) benchmark
	$(BIN)/python -m tests.benchmarks.publish

# The two limits stop the C library handing memory back between steps, which halves the speed.
train: .venv/.train
	@scripts/system-packages $(PYTHON) train
	OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=4000000000 MALLOC_MMAP_THRESHOLD_=4000000000 \
		$(BIN)/python -m training $(NOTES) $(OPTIONS)

install: .venv/.installed

.venv/.installed: pyproject.toml
	@scripts/system-packages $(PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.plot: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[plot]'
	@touch $@

.venv/.extras: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[media,panel]'
	@touch $@

.venv/.train: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[train]'
	@touch $@

.venv/.dev: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
