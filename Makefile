# Each target sets up what it needs in .venv. Only Python 3.11 or later is required.
PYTHON ?= $(shell for name in python3 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
SATSCAN ?=

.PHONY: demo serve test lint bench

demo: .venv/installed
	$(BIN)/monitor demo

serve: .venv/installed
	test -f monitor-demo/output/index.html || $(BIN)/monitor demo
	$(BIN)/monitor -C monitor-demo serve

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# BESIDE is a commit or a checkout to time in the same run. POSTGRES is a server's URL.
bench: COMPARED = $(if $(BESIDE),--beside "$(BESIDE)")
bench: .venv/installed
	$(BIN)/python -m benchmarks.network $(COMPARED)
	$(BIN)/python -m benchmarks.rounds $(COMPARED)
	$(BIN)/python -m benchmarks.rounds --years 5 --cases 500000 $(COMPARED)
	$(if $(POSTGRES),$(BIN)/python -m pip install --quiet --editable ".[postgres]")
	$(if $(POSTGRES),@$(BIN)/python -m benchmarks.rounds --postgres "$(POSTGRES)" --cases 500000 $(COMPARED))
	$(BIN)/python -m benchmarks.monthly
	$(BIN)/python -m benchmarks.first_run $(COMPARED)
	$(BIN)/python -m benchmarks.scans $(if $(SATSCAN),--satscan "$(SATSCAN)") $(COMPARED)
	$(BIN)/python -m benchmarks.treescan

$(BIN)/python:
	$(or $(PYTHON),$(error Python 3.11 or later was not found; name it with PYTHON=...)) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
