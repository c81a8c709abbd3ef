PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test campaign fuzz benchmarks lint schemas reference

demo: .venv/.installed
	$(BIN)/routekit compare instances/poland-29.json

test: .venv/.installed-all
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

campaign: .venv/.installed-all
	$(BIN)/python -m tests.campaign

fuzz: .venv/.installed-all
	$(BIN)/python -m tests.fuzz

# TABLES="frontier cp-sat" chooses some, and TABLES=--list names them all.
benchmarks: .venv/.installed-all
	$(BIN)/python -m benchmarks.regenerate $(TABLES)

lint: .venv/.installed-all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

schemas: .venv/.installed
	$(BIN)/python models/write_schemas.py

reference: .venv/.installed-all
	$(BIN)/python docs/write_reference.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.installed-all: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[cluster,dev]'
	touch $@ .venv/.installed
