PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
CPP_FILES := $(shell find src/kernel src/checker -name '*.?pp')

# Libraries are installed without bytecode, so each process of the tests would compile them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint package all

demo: .venv/kernel.stamp
	$(BIN)/circuitwidth solve examples/cubic.poly

test: .venv/dev.stamp
	@echo "Running the tests, which takes a few minutes."
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not slow"

all: lint package test
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@$(BIN)/clang-format --dry-run --Werror $(CPP_FILES)

# Builds an sdist, a wheel from it, and runs the wheel in a clean environment. Optimising would only add time.
package: .venv/dev.stamp
	SKBUILD_CMAKE_BUILD_TYPE=Unoptimised $(BIN)/python tools/check_package.py

.venv/tools.stamp:
	@echo "Making the environment .venv, and installing the build tools there."
	@$(PYTHON) -m venv .venv
	@$(INSTALL) "scikit-build-core>=0.10" "nanobind>=2.4" cmake ninja
	@touch $@

# Without build isolation, a rebuild compiles only what has changed.
EDITABLE := PATH="$(CURDIR)/$(BIN):$$PATH" $(INSTALL) --no-build-isolation --editable

.venv/kernel.stamp: .venv/tools.stamp pyproject.toml CMakeLists.txt $(CPP_FILES)
	@echo "Compiling the C++, which takes about half a minute on two cores."
	@$(EDITABLE) . --no-deps
	@echo "Installing the libraries that circuitwidth uses."
	@$(EDITABLE) . --no-compile
	@$(BIN)/python -m compileall -q src
	@touch $@

.venv/dev.stamp: pyproject.toml | .venv/kernel.stamp
	@echo "Installing the tools for testing."
	@$(EDITABLE) ".[dev]" --no-compile
	@touch $@
