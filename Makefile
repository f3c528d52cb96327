PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
# The scripts' checkers. Where the machine has no recent Node, the environment gets its own.
WITH_NODE := PATH="$(abspath $(BIN)):$(abspath .ci/js/node_modules/.bin):$$PATH"
# As the command does: on such small matrices, more threads only take each other's cores.
export OPENBLAS_NUM_THREADS := 1

.PHONY: run site quick test lowest lint format bench load browsers image pictures screenshot tools

run: $(VENV)/installed
	$(BIN)/islandpump $(ARGS)

site: $(VENV)/installed
	$(BIN)/pip install --quiet -c constraints.txt -e '.[site]'
	$(BIN)/islandpump site -o site $(ARGS)

quick: $(VENV)/installed-test
	$(BIN)/python -m compileall -q app physics
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" --ignore tests/browser $(ARGS)

# A browser's tests often wait, so it takes three workers to keep two cores busy.
test: tools
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

# A new environment each time, so that no later version lingers in it.
lowest: tools
	$(PYTHON) -m venv --clear $(LOWEST)
	$(BIN)/python -m tests.lowest > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/pip install --quiet -r $(LOWEST)/requirements.txt -e .
	$(LOWEST)/bin/pytest $(or $(ARGS),-n 3 --dist worksteal)

lint: $(VENV)/installed-dev .ci/js/node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(WITH_NODE) node .ci/js/python_types.js assets/js/types/wire app/wire/__init__.pyi
	$(BIN)/mypy
	$(WITH_NODE) prettier --config .ci/js/prettier.json --log-level warn --check assets/js
	$(WITH_NODE) eslint --config .ci/js/eslint.config.js assets/js
	$(WITH_NODE) tsc --project .ci/js
	$(WITH_NODE) tsc --project .ci/js/workers.json

format: $(VENV)/installed-dev .ci/js/node_modules/installed
	$(BIN)/ruff format .
	$(WITH_NODE) prettier --config .ci/js/prettier.json --log-level warn --write assets/js

bench: tools
	$(BIN)/pip install --quiet -c constraints.txt -e '.[bench]'
	$(BIN)/python -m tests.benchmarks.driven
	$(BIN)/python -m tests.benchmarks.optimizer
	$(BIN)/python -m tests.benchmarks.pulses
	$(BIN)/python -m tests.benchmarks.turnstile
	$(BIN)/python -m tests.benchmarks.engine
	$(BIN)/python -m tests.benchmarks.current_maps
	$(BIN)/python -m tests.benchmarks.sweeps
	$(BIN)/python -m tests.benchmarks.fit
	$(BIN)/python -m tests.benchmarks.page

load: $(VENV)/installed-dev
	$(BIN)/python -m tests.benchmarks.load $(ARGS)

browsers: $(VENV)/installed-dev
	$(BIN)/pip install --quiet -c constraints.txt -e '.[browsers]'
	$(BIN)/python -m tests.other_browsers $(ARGS)

image: tools
	$(BIN)/python -m tests.image

pictures screenshot: tools
	$(BIN)/python -m tests.pictures

# The tests start many processes, which may not be allowed to save their own bytecode.
tools: $(VENV)/installed-dev
	$(BIN)/python -m tests.install_tools
	$(BIN)/python -m compileall -q app physics

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/installed-test: $(VENV)/installed
	$(BIN)/pip install --quiet -c constraints.txt -e '.[test]'
	touch $@

$(VENV)/installed-dev: $(VENV)/installed-test
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@

.ci/js/node_modules/installed: .ci/js/package.json | $(VENV)/installed-dev
	$(WITH_NODE) $(BIN)/python -m tests.install_tools node
	cd .ci/js && $(WITH_NODE) npm install --no-package-lock --no-audit --no-fund --loglevel error
	touch $@
