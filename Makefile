PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test pytest lint page-types system-packages

demo: .venv/.installed
	$(BIN)/coach demo $(ARGS)

# Many tests wait on a daemon or a browser, so more is run at once than two cores would suggest.
test:
	$(MAKE) -j2 system-packages .venv/.dev-installed
	$(MAKE) node_modules/.installed
	$(MAKE) -j2 lint pytest

# Compiled once here, or under PYTHONDONTWRITEBYTECODE each process that a test starts would do it.
pytest: .venv/.dev-installed node_modules/.installed
	$(BIN)/python -m compileall -q coach devices sim
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

lint: .venv/.dev-installed node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice -n 19 $(BIN)/mypy
	$(BIN)/lint-imports
	npx biome lint --error-on-warnings coach/web/static/*.js scripts/*.mjs
	node scripts/old-browsers.mjs coach/web/static
	$(MAKE) page-types

# The page's scripts, against types made from the messages' schemas.
page-types: .venv/.dev-installed node_modules/.installed
	mkdir -p build
	$(BIN)/python -m scripts.page_schemas > build/messages.json
	npx json2ts --no-format --maxItems 2 build/messages.json build/messages.d.ts
	npx tsc

system-packages:
	sh scripts/install-system-packages.sh

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/.dev-installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e '.[dev]'
	touch .venv/.installed $@
