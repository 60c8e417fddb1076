# Every target sets up what it needs: a virtual environment in .venv, and an incremental build in
# build/dev that is installed into it.
PYTHON ?= python3
VENV := $(CURDIR)/.venv
BUILD := build/dev
export PATH := $(VENV)/bin:$(PATH)

CPP_FILES = $(shell find cpp python tests bench -name '*.cpp' -o -name '*.hpp')

.PHONY: demo test build lint tidy format bench clean

demo: build
	$(VENV)/bin/rbfkit demo

test: build
	$(VENV)/bin/ctest --test-dir $(BUILD) --output-on-failure
	$(VENV)/bin/pytest

build: $(VENV)/.dev
	$(VENV)/bin/pip install --quiet --no-build-isolation --no-deps --editable . \
	  -C build-dir=$(BUILD) \
	  -C cmake.define.RBFKIT_TESTS=ON -C cmake.define.RBFKIT_BENCH=ON \
	  -C cmake.define.RBFKIT_WERROR=$(if $(CI),ON,OFF) \
	  -C cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON

lint: $(VENV)/.lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	@$(VENV)/bin/clang-format --dry-run --Werror $(CPP_FILES)
	$(VENV)/bin/mypy --strict

# Checks the files that differ from the commit BASE, or all of them without it.
tidy: $(VENV)/.lint build
	bash .ci/tidy $(BUILD) $(BASE)

format: $(VENV)/.lint
	$(VENV)/bin/ruff check --fix-only .
	$(VENV)/bin/ruff format .
	@$(VENV)/bin/clang-format -i $(CPP_FILES)

bench: $(VENV)/.bench build
	for name in against_scipy precision stencils symmetry selection collocation local large; do \
	  env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(VENV)/bin/python bench/$$name.py || exit; done
	for name in dense centro rings; do $(BUILD)/bench/bench_$$name || exit; done

clean:
	rm -rf build $(VENV)

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet 'pip>=25.1'

# Installs the dependency group of that name from pyproject.toml.
$(VENV)/.%: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --group dev --group $*
	touch $@
