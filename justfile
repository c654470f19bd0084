set positional-arguments

roughcov := "cargo run --release --quiet --"

# List these recipes
default:
    @just --list --unsorted

# Run a study, such as `just sim example1`
sim +arguments:
    cargo run --release -- run "$@"

# Run the tests that need only Rust
test:
    cargo test --release --workspace

# Install the Python package in the active environment, and test it (needs .ci/requirements.txt)
test-python *options:
    rm -rf target/wheels
    maturin build --release --manifest-path bindings/python/Cargo.toml --out target/wheels
    python3 -m pip install --quiet --force-reinstall --no-deps target/wheels/*.whl
    python3 -m pytest bindings/python "$@"

# Build, lint and check the R package, and compare it with the program (after test-python)
test-r:
    cargo build --release
    bindings/r/checks/check.sh package

# Run the test against a real Slurm on this machine (needs root)
test-slurm:
    scripts/with-local-slurm.sh cargo test --release --workspace --test cli -- --ignored

# Check formatting, lints, docs and types (needs .ci/requirements.txt)
lint:
    cargo fmt --all --check
    cargo clippy --release --workspace --all-targets -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --release --no-deps --workspace
    ruff check
    ruff format --check
    mypy

# Type-check for Windows and macOS, and lint the release workflow (see docs/contributing.md)
platforms:
    scripts/check-platforms.sh
    actionlint

# Compare both examples and the likelihood with their baselines; `just check --bless` rewrites them
check *options:
    {{ roughcov }} check example1 "$@"
    {{ roughcov }} check example2 "$@"
    {{ roughcov }} check likelihood "$@"

# Rebuild results/paper: the paper's figures, and the summaries behind docs/reproduction.md
paper:
    cargo build --release
    scripts/paper.sh "${CARGO_TARGET_DIR:-target}/release/roughcov"

# Time the program beside whichever peers are installed, then its stages
bench *options:
    cargo build --release
    python3 scripts/bench.py "${CARGO_TARGET_DIR:-target}/release/roughcov" "$@"
    cargo bench --workspace --bench stages

# Rebuild the accuracy tables beside whichever peers are installed (see docs/likelihood.md)
accuracy *options:
    cargo build --release
    python3 scripts/accuracy.py "${CARGO_TARGET_DIR:-target}/release/roughcov" "$@"
