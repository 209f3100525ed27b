# Needs Python 3.11 or later. Name another interpreter with: make demo PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
BENCH ?= $(basename $(notdir $(wildcard tests/benchmarks/[!_]*.py)))

.PHONY: demo test lint bench sample install

demo: install
	$(BIN)/bathtub demo

# One worker more than a small machine has cores, since the tests of daemons and servers mostly wait.
test: install
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Each benchmark is a script that prints its figures. Run one with: make bench BENCH=name
bench: install
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[bench]'
	@for name in $(BENCH); do echo "== $$name"; $(BIN)/python -m tests.benchmarks.$$name || exit; done

sample: install
	$(BIN)/python -m bathtub.sample

# pip compiles no editable package, and where Python may not write bytecode each start would take two seconds more.
install: $(INSTALLED)
	@$(BIN)/python -m compileall -q pipelines

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Bathtub needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable '.[cluster,dev]'
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests?/' .venv/lib || true  # on every core; some packages ship templates
	touch $@
