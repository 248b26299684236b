# Each target sets up .venv first. PYTHON must be 3.11 or newer.
PYTHON ?= python3
CONSTRAINTS ?= constraints.txt
BIN := $(CURDIR)/.venv/bin
INSTALL := "$(BIN)/python" -m pip install --quiet -c $(CONSTRAINTS) -e
# Two tests run at once, which is quickest with one BLAS thread each.
export OPENBLAS_NUM_THREADS ?= 1
BUILD := "$(BIN)/jupyter-book" build --warningiserror --nitpick --keep-going
export PATH := $(BIN):$(PATH)
TEST := "$(BIN)/pytest" -n 2 --dist worksteal

.PHONY: book preview test test-site test-released proofs lint student pdf lab bench constraints clean

book: .venv/dev
	rm -rf _build/html _build/.doctrees _build/jupyter_execute _build/runs
	@$(MAKE) --no-print-directory preview

preview: .venv/dev
	$(BUILD) .
	@echo "Open _build/html/index.html in a browser."

test: .venv/dev
	$(TEST) --nbmake

test-site: preview student
	$(TEST) tests/site

# The chapters and the pickled results of each release, against today's package.
test-released: .venv/dev
	$(TEST) tests/released

proofs: .venv/dev
	"$(BIN)/python" -m icefish.enclosures

lint: .venv/dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check --quiet conftest.py icefish tests book/_tools
	@set -e; grep -rl --include='*.md' '{code-cell}' book | while read -r chapter; do \
	  cells=$$("$(BIN)/jupytext" -q --to ipynb -o - "$$chapter" </dev/null); \
	  printf %s "$$cells" | "$(BIN)/ruff" check -q --line-length 90 --stdin-filename "$${chapter##*/}.ipynb" -; \
	done
	"$(BIN)/mypy"
	"$(BIN)/check-jsonschema" --builtin-schema vendor.github-workflows .github/workflows/*.yml

student: .venv/dev
	"$(BIN)/python" book/_tools/student.py
	@echo "The student edition is the folder _build/student. Open its index.html."

# The LaTeX class loads bbm, a huge download that the book never uses, so mark it as loaded.
pdf: .venv/dev
	@sh book/_tools/check_latex.sh
	rm -rf _build/print _build/icefish.pdf
	ICEFISH_PRINT=1 $(BUILD) --builder latex --path-output _build/print .
	cd _build/print/_build/latex && \
	  latexmk -xelatex -interaction=nonstopmode -halt-on-error -silent \
	    -usepretex='\expandafter\def\csname ver@bbm.sty\endcsname{}' icefish.tex
	cp _build/print/_build/latex/icefish.pdf _build/
	@echo "Open _build/icefish.pdf."

lab: .venv/lab preview
	@mkdir -p notebooks; for notebook in _build/html/_notebooks/*.ipynb; do \
	  test -e "notebooks/$${notebook##*/}" || cp "$$notebook" notebooks/; \
	done
	@echo "Your edits in notebooks/ are kept. Delete a notebook to get the latest built copy."
	"$(BIN)/jupyter" lab notebooks $(LAB_OPTIONS)

# The comparison with bempp-cl is left out if that package will not install.
bench: .venv/dev
	-@$(MAKE) --no-print-directory .venv/bench
	NUMBA_NUM_THREADS=1 "$(BIN)/python" tests/benchmarks/benchmark.py book/measured

constraints: .venv/dev
	echo "# Exact versions for 'make'. Regenerate with 'make constraints'." > constraints.new
	"$(BIN)/uv" export -q --upgrade --all-extras --no-emit-project --no-hashes --no-annotate --no-header -o uv.txt
	cat uv.txt >> constraints.new && mv constraints.new constraints.txt && rm uv.txt uv.lock
	$(INSTALL) ".[dev]"
	PYTHONPATH=book/_tools "$(BIN)/python" -m press.notebooks.wheels list

clean:
	rm -rf _build

.venv/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "icefish needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

.venv/dev .venv/lab .venv/bench: .venv/%: pyproject.toml constraints.txt | .venv/bin/python
	$(INSTALL) ".[$*]"
	PYTHONPATH=book/_tools "$(BIN)/python" -m press.notebooks.wheels
	@touch $@
