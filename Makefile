PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python

.PHONY: install demo test quick check fuzz peers bench docs manual snapshots constraints

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/uv || ($(PYTHON) -m venv .venv && $(BIN)/python -m pip install --quiet uv)
	$(UV) --compile-bytecode --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/daywell demo demo-study

# Two processes with several BLAS threads each would spend their time waiting for each other.
test: install
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# Leaves out the tests that need a server, a browser or real recordings, or that are marked slow.
quick: install
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

# mypy and the import linter cannot follow the package mapping of the checkout, so they read the wheel.
check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(UV) --no-deps --reinstall --target build/wheel .
	cd build/wheel && $(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p daywell
	cd build/wheel && $(BIN)/lint-imports --config ../../pyproject.toml --no-cache --no-logo

fuzz: install
	$(BIN)/python -m tests.ingest.readers.fuzz $(SECONDS)

# The tools that the benchmarks compare with. Without them, the benchmarks give daywell's own figures.
peers: install
	test -d .venv-peers || $(PYTHON) -m venv .venv-peers
	$(BIN)/uv pip install --quiet --python .venv-peers/bin/python --requirement benchmarks/peers.txt

# One benchmark: make bench ONLY=features
bench: install
	$(BIN)/python -m benchmarks $(ONLY)

docs: install
	$(BIN)/python -m daywell.reference docs

# Serves the manual, with its search, on loopback.
manual: install
	$(BIN)/python -m mkdocs serve --dev-addr 127.0.0.1:8001

# After a step's version was raised. It refuses a table that changed without one.
snapshots: install
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.formats.snapshots

constraints:
	$(BIN)/uv pip compile --quiet --no-header --no-annotate --extra dev pyproject.toml --output-file constraints.txt
