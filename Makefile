PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench screenshot browser

run: $(VENV)/installed
	$(BIN)/islandpump $(ARGS)

test: browser
	$(BIN)/pytest -n 2 $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: browser
	$(BIN)/pip install --quiet -c constraints.txt -e '.[bench]'
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.driven
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.engine
	$(BIN)/python -m tests.benchmarks.page

screenshot: browser
	$(BIN)/python -m tests.browser.screenshot docs/screenshot.png

browser: $(VENV)/installed-dev
	$(BIN)/python -m tests.install_browser

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@
