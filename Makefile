PYTHON ?= python3
PINNED := -r requirements.txt -e .
REQUIREMENTS ?= $(PINNED)
PORT ?= 8000
BIN := .venv/bin
READY := .venv/.installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

# The matrices here are small, and more threads only slow them down.
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

.PHONY: book serve pdf numbers test lab lint test-browser bench clean

book: $(READY)
	$(BIN)/jupyter-book build . --all -W --keep-going

serve: $(READY)
	@test -d _build/html/lite || $(MAKE) book
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

pdf: book
	$(BIN)/python -m creditlib.book.site.pdf _build/html _build/credit-scoring.pdf

numbers: $(READY)
	$(BIN)/python -m creditlib.book.site.numbering chapters

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

lab: $(READY)
	$(BIN)/jupyter lab chapters

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-browser: pdf
	$(BIN)/pytest tests/browser -m browser

bench: $(READY)
	$(BIN)/python -m pip install -q -r benchmarks/requirements.txt
	$(BIN)/python -m pip install -q --no-deps lifelines==0.30.3
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml creditlib/_version.py
ifeq ($(REQUIREMENTS),$(PINNED))
	$(PYTHON) check_machine.py
endif
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q $(REQUIREMENTS)
	touch $@
