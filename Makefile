PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint system-packages

demo: .venv/.installed
	$(BIN)/coach demo $(ARGS)

# Compiled once here, or under PYTHONDONTWRITEBYTECODE each process that a test starts would do it.
test: system-packages lint
	$(BIN)/python -m compileall -q coach devices sim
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

.venv/.dev-installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e '.[dev]'
	touch .venv/.installed $@
