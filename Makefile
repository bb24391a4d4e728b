PYTHON ?= python3
EXTRAS ?= test
BIN := .venv/bin
HEADERS := $(shell find calculus certify -name '*.pxd')

.PHONY: demo build test fuzz mutants lint clean

demo: build
	$(BIN)/maxres solve examples/petersen-cut.wcnf --proof build/petersen-cut.proof
	$(BIN)/maxres check examples/petersen-cut.wcnf build/petersen-cut.proof --reference

build: .venv/built
	$(BIN)/python -m compileall -q calculus certify maxres

test: build
	$(BIN)/python -m pytest -n auto

# A short seeded run, or with SECONDS=600 that long for each target. It needs clang.
fuzz: build
	$(BIN)/python -m pip install --quiet "atheris>=3,<4"
	$(BIN)/python -m tests.fuzz --seconds $(or $(SECONDS),0)

mutants: build
	$(BIN)/python -m tests.mutation

lint: .venv/installed
	$(BIN)/python -m pip install --quiet $$($(BIN)/python -c "import tomllib; \
		print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['lint'])")
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@ .venv/built

# An editable install keeps its old binaries after an edit, so every target rebuilds what has changed.
.venv/built: .venv/installed setup.py $(HEADERS) $(wildcard $(HEADERS:.pxd=.py))
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find calculus certify -name '*.so' -delete
