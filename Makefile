PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --compile
NUMERICAL := space operators equations notation schemes engine stepping diagnostics error_control \
	solver ground_states laboratory
QUICK := base space operators notation/test_notation.py schemes/test_orders.py \
	stepping/test_schedule.py solver/test_solve.py ground_states/test_states.py io initial \
	analysis config/test_merging.py config/test_sweeps.py studies/test_differential.py

.PHONY: paper audit compare field bench docs reference test test-quick test-slow test-narrower test-docs test-arm test-oldest test-installed test-browser test-slurm lint lock record schema

paper: .venv/ready
	$(BIN)/lownls reproduce --out .

audit compare field: .venv/ready
	$(BIN)/lownls reproduce --target $@ --out .

bench: .venv/ready-bench
	$(BIN)/python -m benchmarks

# Any warning, such as that of a broken link, fails the build.
docs: .venv/ready-docs
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning -c docs/site -d site/.doctrees . site
	rm -r site/.doctrees

test: .venv/ready
	$(BIN)/pytest --doctest-modules lownls
	$(BIN)/pytest -n auto --dist loadgroup

# The parts that start no workflow and compile little.
test-quick: .venv/ready
	$(BIN)/pytest -n auto $(addprefix tests/,$(QUICK))

# Runs the numerical tests again as an older processor would.
test-narrower: .venv/ready
	$(BIN)/python tests/instruction_sets.py -n auto --dist loadgroup $(addprefix tests/,$(NUMERICAL))

test-slow: .venv/ready
	$(BIN)/pytest -n auto --dist loadgroup -m slow

test-oldest: .venv/oldest/ready
	.venv/oldest/bin/pytest -n auto --dist loadgroup
	.venv/oldest/bin/pytest -n auto --dist loadgroup -m slow

test-installed: .venv/ready
	$(BIN)/pytest -m installed

test-browser: .venv/ready-browser .venv/ready-docs
	$(BIN)/pytest -m browser

test-docs: .venv/ready-docs
	$(BIN)/pytest -m docs -n auto

test-arm: .venv/ready
	tests/arm.sh

test-slurm: .venv/ready-slurm
	tests/slurm.sh $(BIN)/pytest -m slurm

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakemake --lint

schema: .venv/ready
	$(BIN)/python workflow/scripts/schema.py

reference: schema
	$(BIN)/python docs/site/reference.py

record: paper
	$(BIN)/python workflow/scripts/record.py

# Needs uv. The lock covers every extra and every Python from 3.11 on.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.lock
	uv pip compile pyproject.toml --resolution lowest-direct --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements-oldest.lock

.venv/ready: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lownls needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) -c requirements.lock -e '.[dev]'
	$(BIN)/python -m compileall -q lownls
	touch $@

.venv/oldest/ready: .venv/ready requirements-oldest.lock
	$(PYTHON) -m venv .venv/oldest
	.venv/oldest/bin/python -m pip install --quiet --disable-pip-version-check --compile \
		-c requirements-oldest.lock -e '.[test]'
	touch $@

.venv/ready-%: .venv/ready
	$(PIP) -c requirements.lock -e '.[$*]'
	touch $@
