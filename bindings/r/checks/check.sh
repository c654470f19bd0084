#!/usr/bin/env bash
# Checks the R package from outside the checkout, and compiles its Rust once.
#   package  installs the source tarball, offline; then lintr, R CMD check, and across.R, which needs the
#            Python package in python3
#   git      installs the last commit with remotes::install_git, and fits a data frame
set -euo pipefail

package=$(cd "$(dirname "$0")/.." && pwd)
repository=$(cd "$package/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Sources are unpacked under TMPDIR, and Cargo looks for settings in the folders above them.
export TMPDIR=$scratch
mkdir "$scratch/.cargo"
cp "$repository/.ci/quick.toml" "$scratch/.cargo/config.toml"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}
export R_LIBS=$scratch/library LC_ALL=C.UTF-8
mkdir "$R_LIBS"
cd "$scratch"

case ${1:-} in
package)
    python3 "$repository/scripts/r_tarball.py" --no-build-vignettes
    # Cargo would take the vendored crates for changed ones, and replace what the workspace has built.
    CARGO_TARGET_DIR=$CARGO_TARGET_DIR/r R CMD INSTALL roughcov_*.tar.gz
    # Building the vignette and checking each install the package again.
    export ROUGHCOV_ARCHIVE=$scratch/libroughcov_r.a
    cp "$CARGO_TARGET_DIR"/r/release/libroughcov_r.a{,.needs} .

    tar -xzf roughcov_*.tar.gz
    grep --quiet '^rayon ' roughcov/inst/AUTHORS
    (cd "$package" && Rscript -e '
        lints <- c(lintr::lint_package(), lintr::lint_dir("checks"), lintr::lint_dir("../../examples"))
        for (lint in lints) print(lint)
        quit(status = length(lints) > 0)')
    R CMD build "$package"
    _R_CHECK_TESTS_NLINES_=0 R CMD check --no-manual roughcov_*.tar.gz
    grep --quiet --extended-regexp '^Status: (OK|[0-9]+ NOTEs?)$' roughcov.Rcheck/00check.log
    Rscript "$package/checks/manual.R" "$repository"
    Rscript "$package/checks/across.R" "${ROUGHCOV_PROGRAM:-$CARGO_TARGET_DIR/release/roughcov}"
    ;;
git)
    Rscript -e 'remotes::install_git(commandArgs(TRUE), subdir = "bindings/r", git = "external", upgrade = "never")' \
        "file://$repository"
    Rscript -e 'roughcov::roughcov(roughcov::simulate_curves(seed = 1))'
    ;;
*)
    echo "usage: $0 package|git" >&2
    exit 2
    ;;
esac
