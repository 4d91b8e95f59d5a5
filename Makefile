PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint package

demo: .venv/kernel.stamp
	$(BIN)/circuitwidth solve examples/cubic.poly

test: .venv/dev.stamp
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Builds an sdist, a wheel from it, and runs the wheel in a clean environment. Optimising would only add time.
package: .venv/dev.stamp
	CMAKE_ARGS=-DCMAKE_CXX_FLAGS_RELEASE=-O0 $(BIN)/python tools/check_package.py

.venv/tools.stamp:
	$(PYTHON) -m venv .venv
	$(INSTALL) "scikit-build-core>=0.10" "nanobind>=2.4" cmake ninja
	touch $@

# Without build isolation, a rebuild compiles only what has changed.
EDITABLE := PATH="$(CURDIR)/$(BIN):$$PATH" $(INSTALL) --no-build-isolation --editable

.venv/kernel.stamp: .venv/tools.stamp pyproject.toml CMakeLists.txt $(shell find src/kernel src/checker -type f)
	$(EDITABLE) .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/dev.stamp: pyproject.toml | .venv/kernel.stamp
	$(EDITABLE) ".[dev]"
	touch $@
