PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt
# Once .venv is there, its Python is the one that counts.
CHECKED_PYTHON := $(if $(wildcard $(BIN)/pip),$(BIN)/python,$(PYTHON))
PREFLIGHT = $(CHECKED_PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("RanGr needs Python 3.11 or later: make PYTHON=python3.13 ...")' \
	&& CLUSTER=$(CLUSTER) $(CHECKED_PYTHON) -m hack.tools.preflight
COMPILED := $(wildcard $(addprefix placement/rangr/core/,*.py *.pxd *.pyx */*.py */*.pxd))
# Cluster tests mostly wait, so two of them share a core. Each worker keeps one control plane for all its files.
PYTEST_BY_FILE := $(BIN)/pytest -q -n 4 --dist loadfile --no-loadscope-reorder

# Bytecode is written as it is first needed, which is quicker than having pip compile all of it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo down setup test static-and-checked all-tests lint unit checked cluster lowest generate format soak scale kubelet image

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-9s %s\n", $$1, $$2}' Makefile

demo: ## plan the quick start, then run it on a cluster (CLUSTER=kind or local; MODE=day plays a day of load)
	@$(PREFLIGHT) install demo
	@$(MAKE) --no-print-directory --silent .venv/demo-installed
	@CLUSTER=$(CLUSTER) MODE=$(MODE) $(BIN)/python -m hack.demo up

down: .venv/demo-installed ## stop the demo
	@$(BIN)/python -m hack.demo down

test: ## lint, types, unit tests and cluster tests
	@$(PREFLIGHT) install test
	@$(MAKE) --no-print-directory setup
	$(BIN)/python -m hack.tools.toolbox
	@$(MAKE) --no-print-directory --jobs=2 static-and-checked all-tests

# These have no deadlines, so they can make do with the CPU that the cluster tests leave while they wait.
static-and-checked:
	nice -n 19 $(MAKE) --no-print-directory lint checked

# Small control planes use a quarter less CPU when Go runs each program on one thread and collects garbage seldom.
all-tests:
	GOMAXPROCS=1 GOGC=400 $(PYTEST_BY_FILE) tests/cluster tests/project tests/operator tests/placement

lint: setup ## ruff, strict mypy and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

unit: setup ## a quick part of the tests that need no cluster, browser or build
	$(BIN)/pytest -q -n auto --seed-step=7 -m 'not slow' --ignore tests/placement/analysis/map tests/placement tests/operator

checked: setup ## only the core's tests, on a build with bounds and overflow checks
	$(BIN)/python -m hack.checks.checked

cluster: setup ## only the cluster tests
	$(PYTEST_BY_FILE) tests/cluster

lowest: setup ## the unit tests and the whole loop, with each dependency at its lowest allowed version
	$(BIN)/python -m hack.checks.lowest

setup: .venv/dev-installed ## install the project and its tools into .venv

generate: setup ## rewrite the CRDs, install.yaml, the dashboard and the other generated files
	$(BIN)/python -m hack.generate

format: setup ## let ruff mend what it can
	$(BIN)/ruff check --fix --exit-zero .
	$(BIN)/ruff format .

soak: setup ## edits and faults against the local control plane (ARGS="--faults 200 --seed 1")
	$(BIN)/python -m hack.soak $(ARGS)

scale: setup ## the operator on a city (ARGS="--oens 500"), or on many networks (ARGS="--networks 100")
	$(BIN)/python -m hack.perf.scale $(ARGS)

kubelet: setup ## the quick start and the operator on a real kubelet in QEMU (needs root and Debian)
	$(BIN)/pytest -v -s --durations=0 tests/kubelet $(ARGS)

image: setup ## build the image with buildah and run the operator from it (needs root and Debian)
	$(BIN)/python -m hack.checks.image

$(BIN)/pip:
	@$(PREFLIGHT) install
	$(PYTHON) -m venv .venv

.venv/demo-installed: pyproject.toml setup.py constraints.txt $(COMPILED) | $(BIN)/pip
	@echo "Installing RanGr into .venv and compiling its solver"
	@$(PIP) --editable '.[demo]'
	@touch $@

.venv/dev-installed: pyproject.toml setup.py constraints.txt $(COMPILED) | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	@touch .venv/demo-installed $@
