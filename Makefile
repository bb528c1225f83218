# A second Python needs a folder of its own: make test PYTHON=python3.14 VENV=.venv-3.14
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LIBRARIES := cmaes coco-experiment nevergrad niapy opfunu optuna pypop7

.PHONY: demo install test test-all test-libraries lint docs bench archives

demo: $(VENV)/has-nothing
	$(BIN)/study run demo

install: $(VENV)/has-cluster

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not exhaustive"

test-all: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal

# mealpy asks for NumPy 1.26 but runs on ours, so these libraries get an environment of their own.
test-libraries:
	$(MAKE) VENV=.venv-libraries .venv-libraries/has-test
	.venv-libraries/bin/python -m pip install --quiet --constraint constraints.txt $(LIBRARIES)
	.venv-libraries/bin/python -m pip install --quiet --no-deps mealpy==3.0.3
	STUDY_ALL_LIBRARIES=1 .venv-libraries/bin/python -m pytest tests/adapters/test_frameworks.py

lint: $(VENV)/has-check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# ruff must be on the PATH, to format the signatures of the API page.
docs: $(VENV)/has-docs
	PATH="$(abspath $(BIN)):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build
	@echo "Manual: site/index.html"

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

# This resumes if it is stopped. docs/suites.md says how long it takes.
archives: $(VENV)/has-cec
	$(BIN)/python -m study.suites.archiving

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra of pyproject.toml, and one for none.
$(VENV)/has-%: pyproject.toml constraints.txt reports/study_reports/__init__.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(subst [nothing],,[$*])'
	@touch $@
