PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test pytest lint system-packages

demo: .venv/.installed
	$(BIN)/coach demo $(ARGS)

# Many tests wait on a daemon or a browser, so more is run at once than two cores would suggest.
test: system-packages .venv/.dev-installed
	$(MAKE) -j2 lint pytest

# Compiled once here, or under PYTHONDONTWRITEBYTECODE each process that a test starts would do it.
pytest: .venv/.dev-installed
	$(BIN)/python -m compileall -q coach devices sim
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice -n 19 $(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings coach/display/static/*.js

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
