# Needs Python 3.10 or later and a Rust toolchain. Everything else goes into .venv.
PYTHON ?= python3
BIN := .venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: demo test test-alone test-aarch64 test-versions lint figures fit fuzz reference format build wheel clean

demo: build
	$(BIN)/cstrd demo

test: lint
	cargo test --locked
	$(BIN)/pytest --numprocesses auto --dist loadscope

# In a copy with no ../shared beside it, every test file must load and those that read the data must skip.
test-alone: build .venv/.tools
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && mkdir "$$scratch/clone" && \
	tar -cf - --exclude=./.git --exclude=./.venv --exclude=./target --exclude=./benchmarks/out \
		--exclude=__pycache__ . | tar -xf - -C "$$scratch/clone" && \
	cd "$$scratch/clone" && "$(CURDIR)/$(BIN)/pytest" -q -m real

# The Rust tests and some detections on 64-bit ARM, emulated. Needs Linux on x86-64, micromamba, and
# Debian's qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross.
ARM := $(CURDIR)/target/arm
ARM_TARGET := aarch64-unknown-linux-gnu
# The compiler and the library for ARM must be of one release.
ARM_RUST ?= 1.94.0
QEMU := qemu-aarch64 -L /usr/aarch64-linux-gnu
FOR_ARM := PATH="$(ARM)/rust/bin:$$PATH" CARGO_TARGET_DIR="$(ARM)/build" CARGO_BUILD_TARGET=$(ARM_TARGET) \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="$(QEMU)"
test-aarch64: build $(ARM)/.made
	$(FOR_ARM) cargo test --locked
	rm -rf $(ARM)/wheel $(ARM)/site
	$(FOR_ARM) $(BIN)/maturin build --release --locked --out $(ARM)/wheel
	$(BIN)/python -m pip install --quiet --target $(ARM)/site --only-binary :all: --python-version 3.11 \
		$$(seq -f "--platform manylinux_2_%g_aarch64" 17 $$(getconf GNU_LIBC_VERSION | cut -d. -f2)) \
		--platform manylinux2014_aarch64 $(ARM)/wheel/*.whl
	$(BIN)/python benchmarks/same_rings.py $(QEMU) -E PYTHONPATH=$(ARM)/site \
		-E LD_LIBRARY_PATH=$(ARM)/python/lib $(ARM)/python/bin/python3.11

$(ARM)/.made:
	micromamba create -qy -p $(ARM)/rust -c conda-forge rust=$(ARM_RUST) rust-std-$(ARM_TARGET)=$(ARM_RUST)
	micromamba create -qy -p $(ARM)/python -c conda-forge --platform linux-aarch64 python=3.11
	touch $@

# The same detections with the oldest release of each dependency, and with the newest.
OLDEST_PYTHON ?= python3.10
NEWEST_PYTHON ?= $(PYTHON)
test-versions: build wheel
	$(BIN)/python -m pip install --quiet uv
	for pair in "$(OLDEST_PYTHON) lowest-direct" "$(NEWEST_PYTHON) highest"; do set -- $$pair; \
		$(BIN)/uv venv -q --clear --python $$1 target/$$2 && \
		$(BIN)/uv pip install -q --python target/$$2 --resolution $$2 -r pyproject.toml dist/*.whl && \
		$(BIN)/python benchmarks/same_rings.py target/$$2/bin/python -I || exit 1; done

lint: build .venv/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/deno lint
	$(BIN)/deno fmt --check
	$(BIN)/deno check python
	cargo fmt --check
	cargo clippy --locked --all-features --all-targets -- -D warnings
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest cstrd._core

# Every figure in docs/results.md. Needs the real discs in ../shared, and an idle machine.
figures: build .venv/.tools
	for name in scoreboard years pieces clicks editor dating accuracy locate cores core_rings widths rulers latewood speed batch; do $(BIN)/python benchmarks/$$name.py || exit 1; done

# Every fitted number, from this repository and ../shared. On two cores the networks take 50 minutes, side by
# side, and the weights 20.
TRAIN := PYTHONPATH=benchmarks OMP_NUM_THREADS=1 $(BIN)/python
fit: build .venv/.tools
	$(BIN)/python -m pip install --quiet --group fit
	$(TRAIN) training/cambium.py & $(TRAIN) training/boundaries.py && wait $$!
	$(TRAIN) training/weights.py

# Ten minutes for each reader of series. It starts from the files in ../shared.
fuzz: build
	$(BIN)/python -m pip install --quiet --group fuzz
	for name in tucson table heidelberg chronology cybis compact windendro tridas workbook; do $(BIN)/python benchmarks/fuzz.py $$name || exit 1; done
	@! ls benchmarks/out/fuzz/*-* 2>/dev/null

reference: build
	$(BIN)/python benchmarks/doc_reference.py

format: .venv/.tools
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/deno fmt
	cargo fmt

# Installs the checkout in place, with its run-time dependencies. Cargo knows what is out of date.
build: .venv/.builder
	$(BIN)/maturin develop --release --locked

wheel: .venv/.builder
	$(BIN)/maturin build --release --locked --sdist --out dist

clean:
	rm -rf .venv target dist python/cstrd/_core.*so

# Dependency groups need pip 25.1.
.venv/.builder: pyproject.toml
	@command -v cargo >/dev/null || { echo "cargo is missing: install Rust first (docs/install.md)" >&2; exit 1; }
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group build
	touch $@

.venv/.tools: .venv/.builder
	$(BIN)/python -m pip install --quiet --group test --group lint
	touch $@
