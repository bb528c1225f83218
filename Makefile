PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install test lint bench archives

demo: .venv/has-nothing
	$(BIN)/study run quick

install: .venv/has-cluster

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/has-check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

# Hours of computing, which resume if stopped.
archives: .venv/has-cec
	for suite in core-1 classic-1; do \
	  $(BIN)/study run $$suite --no-report && $(BIN)/python -m study.campaign.store.packing results/$$suite || exit; \
	done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# One stamp for each extra of pyproject.toml, and one for none.
.venv/has-%: pyproject.toml constraints.txt reports/study_reports/__init__.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(subst [nothing],,[$*])'
	@touch $@
