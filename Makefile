PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
NOTEBOOKS ?= $(wildcard chapters/*.ipynb)

# Notebook kernels must come from this environment, whatever else is installed.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: book test verify pdf lint lab refresh bench clean

book: $(INSTALLED)
	$(BIN)/jupyter-book build . -W -n --keep-going --all

# Two test processes run side by side, so each gets one thread for linear algebra.
test: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadscope

verify: $(INSTALLED)
	$(BIN)/pytest --nbval --nbval-current-env $(NOTEBOOKS)

pdf: $(INSTALLED)
	@sh .ci/check-latex
	$(BIN)/jupyter-book build . -W -n --keep-going --all --builder latex
	$(MAKE) -C _build/latex LATEXMKOPTS="-silent -halt-on-error"
	@echo "The printable book is _build/latex/batching-estimators.pdf"

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(INSTALLED)
	$(BIN)/jupyter lab chapters

refresh: $(INSTALLED)
	$(BIN)/jupyter nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False $(NOTEBOOKS)

# Run this on an idle machine. It rewrites the stored results, and the pages that show them.
bench: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/benchmarks/accuracy.py
	$(BIN)/python tests/benchmarks/speed.py
	$(MAKE) refresh NOTEBOOKS="chapters/benchmarks.ipynb chapters/10-cost.ipynb"

clean:
	rm -rf _build build dist

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
