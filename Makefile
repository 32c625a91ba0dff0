PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install reports lab test lint unit nbval notebooks bench constraints clean

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[test,cluster]"
	touch $@

reports: install
	$(BIN)/exact-lattice report $(NAMES) --out reports

lab: install
	$(BIN)/exact-lattice lab notebooks

test: lint unit nbval

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: install
	$(BIN)/pytest -q

# conftest.py gives each pytest run an empty cache of its own.
nbval: install
	$(BIN)/pytest -q --nbval --nbval-current-env --nbval-cell-timeout 1200 \
		$(if $(NAMES),$(NAMES:%=notebooks/%*.ipynb),notebooks/*.ipynb)

# Execute the notebooks and store their outputs in place.
notebooks: install
	$(BIN)/exact-lattice report $(NAMES) --out reports --store

bench: install
	for script in $(if $(NAMES),$(NAMES:%=benchmarks/%*.py),benchmarks/[a-z]*.py); do \
		$(BIN)/python $$script || exit; done

# Pin what is installed now; follow it with `make notebooks`.
constraints:
	{ echo "# The versions that the notebooks' stored outputs came from. Written by \`make constraints\`."; \
		$(BIN)/python -m pip freeze --exclude-editable; } > constraints.txt

clean:
	rm -rf reports dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find lib tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
