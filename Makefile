PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --compile

.PHONY: paper audit compare field bench test test-slow test-docs test-arm test-oldest test-installed test-browser test-slurm lint lock record schema

paper: .venv/ready
	$(BIN)/lownls reproduce --out .

audit compare field: .venv/ready
	$(BIN)/lownls reproduce --target $@ --out .

bench: .venv/ready-bench
	$(BIN)/python -m benchmarks

test: .venv/ready
	$(BIN)/pytest -n auto --dist loadgroup

test-slow: .venv/ready
	$(BIN)/pytest -n auto --dist loadgroup -m slow

test-oldest: .venv/oldest/ready
	.venv/oldest/bin/pytest -n auto --dist loadgroup
	.venv/oldest/bin/pytest -n auto --dist loadgroup -m slow

test-installed: .venv/ready
	$(BIN)/pytest -m installed

test-browser: .venv/ready-browser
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
