PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint system-packages

demo: .venv/.installed
	$(BIN)/coach demo $(ARGS)

test: system-packages lint
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

system-packages:
	sh scripts/install-system-packages.sh

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/.dev-installed: .venv/.installed
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@
