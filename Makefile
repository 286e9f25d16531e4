PYTHON ?= python3
BIN := .venv/bin
ROUNDS ?= 10

.PHONY: run install test test-long lint bench

run: install
	$(BIN)/coincide serve --config config.yaml $(ARGS)

install: .venv/.with-core

test: .venv/.with-test
	$(BIN)/pytest -n auto $(ARGS)

test-long: .venv/.with-test
	COINCIDE_TEST_ROUNDS=$(ROUNDS) $(BIN)/pytest -n auto -q -m seeded $(ARGS)

lint: .venv/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.with-bench
	$(BIN)/python -m compileall -q calendars service
	$(BIN)/python -m bench.race $(ARGS)
	$(BIN)/python -m bench.growth
	$(BIN)/python -m bench.latency
	$(BIN)/python -m bench.everyday
	$(BIN)/python -m bench.refusals
	$(BIN)/python -m bench.plans
	$(BIN)/python -m bench.grid

$(BIN)/python:
	$(PYTHON) -m venv .venv

# An editable install compiles nothing, and some machines forbid Python to do it on first use.
.venv/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(if $(filter core,$*),,[$*])'
	$(BIN)/python -m compileall -q calendars service
	touch $@
