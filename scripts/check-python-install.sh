#!/usr/bin/env bash
# Installs the Python package as a stranger would, and uses it in an empty folder.
#   wheel  from a wheel that is built here
#   sdist  from a source package that is built here
#   git    from the last commit
# Needs maturin. PYTHON names the interpreter to install into.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
manifest=$repository/bindings/python/Cargo.toml
scratch=$(mktemp -d)
# Sources are unpacked under TMPDIR, and Cargo looks for settings in the folders above them.
export TMPDIR=$scratch
mkdir "$scratch/.cargo"
# Two small fits need no optimising at all.
sed -E 's/^(roughcov.*) = 3$/\1 = 0/' "$repository/.ci/quick.toml" >"$scratch/.cargo/config.toml"
# Sharing the target folder saves compiling the dependencies again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}
# This crate's build remembers where its sources were, and the checkout must not inherit that.
trap 'rm -rf "$scratch"; cd "$repository"; cargo clean --quiet --release --package roughcov-study' EXIT

case ${1:-} in
wheel)
    maturin build --release --manifest-path "$manifest" --out "$scratch"
    package=$(echo "$scratch"/*.whl)
    ;;
sdist)
    maturin sdist --manifest-path "$manifest" --out "$scratch"
    package=$(echo "$scratch"/*.tar.gz)
    ;;
git)
    package="git+file://$repository#subdirectory=bindings/python"
    ;;
*)
    echo "usage: $0 wheel|sdist|git" >&2
    exit 2
    ;;
esac

mkdir "$scratch/empty"
cd "$scratch/empty"
"${PYTHON:-python3}" -m venv "$scratch/venv"
"$scratch/venv/bin/pip" install --quiet "$package" pandas

# With no environment, there is no Rust to be found.
env -i "$scratch/venv/bin/roughcov" fit "$repository/examples/curves.csv" --estimator likelihood --out fit
env -i "$scratch/venv/bin/python" - "$repository/examples/curves.csv" <<'PYTHON'
import sys

import numpy as np
import pandas as pd

import roughcov

fit = roughcov.fit(pd.read_csv(sys.argv[1]))
np.testing.assert_allclose(fit.covariance, roughcov.load("fit").covariance, rtol=1e-9)
print(fit, roughcov.run_study("example1", replications=2), sep="\n")
PYTHON
