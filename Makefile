# Every target sets up what it needs in .venv. The machine needs only Rust and Python 3.10+.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python

.PHONY: demo test lint bench notebooks wheel develop

demo: .venv/demo develop
	$(BIN)/fictplay reproduce --out reproduction

test: .venv/test develop lint
	cargo test --locked
	$(BIN)/pytest

lint: .venv/test develop
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy

bench: .venv/bench develop
	$(BIN)/python benchmarks/run.py

notebooks: .venv/test develop
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb

# Zig links against an old glibc, so the wheel is portable without a container.
ifeq ($(shell uname -s),Linux)
PORTABLE := --zig --compatibility manylinux2014
endif
wheel: .venv/wheel
	rm -rf dist
	PATH="$(BIN):$$PATH" maturin build --release $(PORTABLE) --out dist
	$(BIN)/maturin sdist --out dist

develop: .venv/ready
	$(BIN)/maturin develop --release --quiet

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

# One stamp for each dependency group in pyproject.toml.
.venv/demo .venv/test .venv/bench .venv/wheel: pyproject.toml .venv/ready
	$(BIN)/python -m pip install --quiet --group $(@F)
	touch $@
