PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
GATED := reports/baselines
RUNS := reports/runs

.PHONY: run test test-slow lint lint-pages docs bench mutate baselines install clean

run: $(READY)  ## the main job, on two instances of each size. Without a network it runs the set gen
	$(BIN)/harness run --solvers lkh,alns --set poi --per-size 2 --no-require-data

test: $(READY)
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest tests/stepped
	$(BIN)/pytest --numprocesses 2 --dist loadfile --ignore tests/stepped -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal --ignore tests/stepped -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-pages:  ## the types of the pages' scripts. It needs Node.js
	npx --yes --package typescript@5.6.3 tsc --project harness/markup/web

docs: $(READY)  ## the manual as a site, in build/site. A broken link fails it
	rm -rf build/manual
	$(BIN)/python -m manual.site build/manual
	$(BIN)/mkdocs build

bench: $(READY)
	$(BIN)/pytest tests/benchmarks --benchmark-enable --benchmark-only --benchmark-sort=name \
		--benchmark-columns=median,iqr,rounds --benchmark-time-unit=us

mutate: $(READY)  ## do the tests notice a changed line in the referee, the statistics, the tables or the gate?
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[mutate]'
	rm -rf mutants
	$(BIN)/mutmut run
	$(BIN)/mutmut results

baselines: $(READY)  ## after a change that is meant to alter a solver's search
	for config in $(GATED)/*.toml; do \
		rm -rf $(RUNS)/baseline && \
		$(BIN)/harness run --config $$config --out $(RUNS)/baseline && \
		$(BIN)/harness check $(RUNS)/baseline --baseline $${config%.toml}.csv --update || exit 1; \
	done

install: $(READY)

# Where elkai has no wheel it is built from source, which works only with an older scikit-build-core.
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[cluster,dev,docs]'
	$(BIN)/python -c 'import elkai' 2>/dev/null || { \
		$(BIN)/pip install --quiet 'scikit-build-core[pyproject]<0.10' cmake ninja && \
		PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pip install --quiet --no-build-isolation elkai==2.0.1; \
	} || echo "elkai could not be built (it needs a C compiler), so lkh and lkh-split will be unavailable"
	touch $@

clean:
	rm -rf $(VENV) build dist mutants .benchmarks .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache
