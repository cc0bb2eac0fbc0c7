# Every target sets up what it needs in $(VENV). Pass options as, say, `make serve ARGS="--port 9000"`.
PYTHON ?= python3
VENV ?= .venv
# The processes that share the tests. Many tests start services of their own, so more gain little.
JOBS ?= 2
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet

.PHONY: serve test lint atlas constraints test-lowest

serve: $(VENV)/.installed
	$(BIN)/atlas-service $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Rebuild the atlas that ships in the wheel.
atlas: $(VENV)/.installed
	$(BIN)/build-atlas --output data/atlas.h5 $(ARGS)

# Pin the newest versions that pyproject.toml allows. Run it on the oldest supported Python.
constraints:
	$(PYTHON) -m venv --clear build/constraints
	build/constraints/bin/python -m pip install --quiet --only-binary heyoka --editable '.[dev,bench,tables]'
	echo '# The tested versions, written by `make constraints`.' > constraints.txt
	build/constraints/bin/python -m pip freeze --exclude-editable >> constraints.txt

# Between them these reach every dependency, and flight plans whose floor binds reach Clarabel.
# Any other tests can run there too: `make test-lowest LOWEST_TESTS=tests` runs them all.
LOWEST_TESTS ?= tests/atlas/test_file.py tests/build/test_lock.py tests/cli tests/formats \
	tests/planning/common tests/planning/fleet_flight tests/planning/flight/test_plans.py \
	tests/planning/satellites tests/released tests/service tests/test_install.py

test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/python -m pip install --quiet --constraint constraints-lowest.txt '.[dev]'
	build/lowest/bin/pytest --numprocesses $(JOBS) --dist loadfile $(LOWEST_TESTS) $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'Rephase needs Python 3.11 or later. Name one: make PYTHON=python3.12' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	@touch $@ $(VENV)/.installed
