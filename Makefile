PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks

run: .venv/installed
	$(BIN)/river-explorer

test: .venv/installed
	$(BIN)/python tests/browsing.py
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# mypy needs the folders under their installed name, which a link provides.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	folder=$$(mktemp -d) && ln -s "$(CURDIR)" "$$folder/river_explorer" && cd "$$folder" && \
	  "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" \
	  $(addprefix -p river_explorer.,engine dashboard cli sample_data); \
	  status=$$?; rm -r "$$folder"; exit $$status

benchmarks: .venv/installed
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script || exit 1; done

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	touch $@
