PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench load image screenshot tools

run: $(VENV)/installed
	$(BIN)/islandpump $(ARGS)

test: tools
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: tools
	$(BIN)/pip install --quiet -c constraints.txt -e '.[bench]'
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.driven
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.engine
	$(BIN)/python -m tests.benchmarks.page

load: $(VENV)/installed-dev
	$(BIN)/python -m tests.benchmarks.load

image: tools
	$(BIN)/python -m tests.image

screenshot: tools
	$(BIN)/python -m tests.browser.screenshot docs/screenshot.png

tools: $(VENV)/installed-dev
	$(BIN)/python -m tests.install_tools

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@
