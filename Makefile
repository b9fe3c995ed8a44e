# Needs only Python 3.11 or newer. Choose one with `make PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
# Three suit two cores, because many tests wait on a flight.
WORKERS ?= 3
FLIGHT_FOLDERS := missions vehicle_agent
LINTS := lint-style lint-types lint-imports lint-page

.PHONY: install run test soak soak-interruptions soak-tasks fuzz bench lint $(LINTS) format schema wheel check-wheel pins
.NOTPARALLEL:
# Without cached bytecode, every process that the tests start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

install: .venv/.installed .venv/.kernels
	@$(BIN)/python scripts/page.py build

run: install
	$(BIN)/morphquad up $(ARGS)

# The hardware tests fly in real time, so they run alone. ARGS picks tests, and leaves them out.
test: install
	chromium="$$($(BIN)/python scripts/chromium.py)" && \
		MORPHQUAD_CHROMIUM="$$chromium" $(BIN)/pytest -n $(WORKERS) --dist worksteal \
		--ignore tests/hardware $(ARGS)
	$(if $(ARGS),,$(BIN)/pytest tests/hardware)
	$(BIN)/python scripts/page.py test

# The long campaigns behind the counts in the manual. ARGS goes to each, such as --first-seed 5000.
soak: soak-interruptions soak-tasks

soak-interruptions soak-tasks: soak-%: .venv/.installed .venv/.kernels
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python tests/soak/$*.py $(ARGS)

# The fuzz tests with 20 times the cases. FUZZ_SEED picks others; FUZZ_TEAM=1 uses PostgreSQL and S3.
fuzz: .venv/.installed .venv/.kernels
	FUZZ_EFFORT=$${FUZZ_EFFORT:-20} $(BIN)/pytest -s tests/fuzz $(ARGS)

bench: .venv/.installed .venv/.kernels .venv/bench/.installed
	PYTHONPATH=.venv/bench $(BIN)/python benchmarks/flight.py
	PYTHONPATH=tests $(BIN)/python benchmarks/authoring.py
	PYTHONPATH=tests $(BIN)/python benchmarks/archive.py
	PYTHONPATH=tests $(BIN)/python benchmarks/imports.py
	$(BIN)/python scripts/page.py build
	chromium="$$($(BIN)/python scripts/chromium.py)" && \
		MORPHQUAD_CHROMIUM="$$chromium" PYTHONPATH=tests $(BIN)/python benchmarks/page_memory.py
	PYTHONPATH=tests $(BIN)/python benchmarks/live.py
	PYTHONPATH=tests $(BIN)/python benchmarks/fleet.py
	$(BIN)/morphquad experiments

lint: $(LINTS)
$(LINTS): .venv/.installed

lint-style:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

lint-types:
	$(BIN)/mypy

lint-imports:
	$(BIN)/lint-imports

lint-page:
	$(BIN)/python scripts/page.py typecheck lint

format: .venv/.installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/python scripts/page.py format

schema: .venv/.installed
	$(BIN)/python -m morphquad_missions.schema docs/mission.schema.json
	$(BIN)/python scripts/supervision_page.py > docs/supervision.md

wheel: .venv/.installed
	rm -f dist/morphquad-*.whl
	$(BIN)/uv build --quiet --wheel --python $(BIN)/python --build-constraints requirements.txt

check-wheel: wheel
	$(BIN)/python scripts/check_wheel.py dist/morphquad-*.whl

# Keeps the versions already pinned; `make pins ARGS=--upgrade` moves them on.
pins: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet pyproject.toml --group dev --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.txt $(ARGS)

$(BIN)/uv:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
		'Python 3.11 or newer is needed. Name one with: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt uv

.venv/.installed: pyproject.toml requirements.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --requirements requirements.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	@touch $@

# RotorPy stays in a folder of its own, where the product and its tests cannot import it.
.venv/bench/.installed: benchmarks/requirements.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --target $(@D) --requirements $<
	@touch $@

# Compiles ahead, so that the tests' processes do not all do it at once.
.venv/.kernels: $(shell find $(FLIGHT_FOLDERS) -name '*.py') .venv/.installed
	@$(BIN)/python -m morphquad_backend.workers.warming .venv
	@touch $@
