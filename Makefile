PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt
COMPILED := $(wildcard placement/rangr/core/*.py placement/rangr/core/*.pxd placement/rangr/core/*.pyx)

# Bytecode is written as it is first needed, which is quicker than having pip compile all of it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo down setup test lint unit checked cluster generate format soak scale kubelet image

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-9s %s\n", $$1, $$2}' Makefile

demo: .venv/demo-installed ## plan the quick start, then run it on a cluster (CLUSTER=kind or local; MODE=day plays a day of load)
	@CLUSTER=$(CLUSTER) MODE=$(MODE) $(BIN)/python -m hack.demo up

down: .venv/demo-installed ## stop the demo
	@$(BIN)/python -m hack.demo down

test: lint ## lint, types, unit tests and cluster tests
	$(BIN)/python -m hack.toolbox
	$(BIN)/pytest -q -n 2 --ignore tests/cluster
	$(BIN)/python -m hack.checked
	$(BIN)/pytest -q -n 2 --dist loadfile tests/cluster

lint: setup ## ruff, strict mypy and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

unit: setup ## only the tests that need no cluster, browser or build
	$(BIN)/pytest -q -n auto tests/placement tests/operator

checked: setup ## only the core's tests, on a build with bounds and overflow checks
	$(BIN)/python -m hack.checked

cluster: setup ## only the cluster tests
	$(BIN)/pytest -q -n 2 --dist loadfile tests/cluster

setup: .venv/dev-installed ## install the project and its tools into .venv

generate: setup ## rewrite the CRDs, install.yaml, the dashboard and the other generated files
	$(BIN)/python -m hack.generate

format: setup ## let ruff mend what it can
	$(BIN)/ruff check --fix --exit-zero .
	$(BIN)/ruff format .

soak: setup ## edits and faults against the local control plane (ARGS="--faults 200 --seed 1")
	$(BIN)/python -m hack.soak $(ARGS)

scale: setup ## the operator on a city (ARGS="--oens 500"), or on many networks (ARGS="--networks 100")
	$(BIN)/python -m hack.scale $(ARGS)

kubelet: setup ## the quick start and the operator on a real kubelet in QEMU (needs root and Debian)
	$(BIN)/pytest -v -s --durations=0 tests/kubelet $(ARGS)

image: setup ## build the image with buildah and run the operator from it (needs root and Debian)
	$(BIN)/python -m hack.image

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "RanGr needs Python 3.11 or later: make PYTHON=python3.13 ...")'
	@command -v $${CC:-cc} >/dev/null || { echo "RanGr's solver is compiled when it is installed: install a C compiler."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/demo-installed: pyproject.toml setup.py constraints.txt $(COMPILED) | $(BIN)/pip
	@echo "Installing RanGr into .venv and compiling its solver"
	@$(PIP) --editable '.[demo]'
	@touch $@

.venv/dev-installed: pyproject.toml setup.py constraints.txt $(COMPILED) | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	@touch .venv/demo-installed $@
