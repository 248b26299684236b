# Each target sets up .venv first. PYTHON must be 3.11 or newer.
PYTHON ?= python3
CONSTRAINTS ?= constraints.txt
BIN := $(CURDIR)/.venv/bin
INSTALL := "$(BIN)/python" -m pip install --quiet -c $(CONSTRAINTS) -e
# Two tests run at once, which is quickest with one BLAS thread each.
export OPENBLAS_NUM_THREADS ?= 1
export PATH := $(BIN):$(PATH)
# .venv remembers the folder in which it was made. If the project has been moved or copied, this
# finds the package that is here, and "python -m" avoids scripts that name the old Python.
export PYTHONPATH := $(CURDIR)
RUN := "$(BIN)/python" -m
WHEELS := PYTHONPATH=.:book/_tools "$(BIN)/python" -c "from press.notebooks import wheels; wheels."
TEST := $(RUN) pytest -n 2 --dist worksteal

.PHONY: book preview student pdf figures record-figures publish test test-site test-tools test-released proofs lint types lab bench constraints clean

book preview student pdf figures record-figures publish: .venv/book
	@"$(BIN)/python" book/_tools/build.py $@

test: .venv/dev
	$(TEST) --nbmake

# What must hold for any page, on the two editions as they are built.
test-site: .venv/dev preview student
	$(TEST) tests/site

# The tooling, on small books of its own.
test-tools: .venv/dev
	$(TEST) tests/press

# The chapters and the pickled results of each release, against today's package.
test-released: .venv/dev
	$(TEST) tests/released

proofs: .venv/dev
	$(RUN) icefish.enclosures

# A chapter has only to run. STRICT=1 holds those in Markdown to the book's style as well.
lint: .venv/dev types
	"$(BIN)/ruff" check . --extend-exclude 'book/[!_]*'
	"$(BIN)/ruff" format --check --quiet conftest.py icefish tests book/_tools
ifneq ($(filter-out 0,$(STRICT)),)
	"$(BIN)/ruff" check book
	@set -e; grep -rl --include='*.md' '{code-cell}' book | while read -r chapter; do \
	  cells=$$($(RUN) jupytext -q --to ipynb -o - "$$chapter" </dev/null); \
	  printf %s "$$cells" | "$(BIN)/ruff" check -q --line-length 90 --stdin-filename "$${chapter##*/}.ipynb" -; \
	done
endif
	$(RUN) check_jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

types: .venv/dev
	$(RUN) mypy

lab: .venv/lab
	@"$(BIN)/python" book/_tools/build.py lab $(LAB_OPTIONS)

# The comparison with bempp-cl is left out if that package will not install.
bench: .venv/dev
	-@$(MAKE) --no-print-directory .venv/bench
	NUMBA_NUM_THREADS=1 "$(BIN)/python" tests/benchmarks/benchmark.py book/measured

constraints: .venv/dev
	echo "# Exact versions for 'make'. Regenerate with 'make constraints'." > constraints.new
	"$(BIN)/uv" export -q --upgrade --all-extras --no-emit-project --no-hashes --no-annotate --no-header -o uv.txt
	cat uv.txt >> constraints.new && mv constraints.new constraints.txt && rm uv.txt uv.lock
	$(INSTALL) ".[dev]"
	$(WHEELS)rewrite_list\(\)

clean:
	rm -rf _build

.venv/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "icefish needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

.venv/book .venv/dev .venv/lab .venv/bench: .venv/%: pyproject.toml constraints.txt | .venv/bin/python
	$(INSTALL) ".[$*]"
	$(WHEELS)libraries\(\)  # after which no build needs the network
	@touch $@
