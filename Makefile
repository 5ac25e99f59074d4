# Each target sets up what it needs in .venv. Only Python 3.11 or later is required.
PYTHON ?= $(firstword $(shell command -v python3.11 python3) python)
BIN := .venv/bin
SATSCAN ?=

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/monitor demo

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed
	$(BIN)/python -m benchmarks.rounds
	$(BIN)/python -m benchmarks.scans $(if $(SATSCAN),--satscan "$(SATSCAN)")

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
