#!/usr/bin/env bash
# Type-checks the workspace, with both packages, for Windows and macOS. Nothing is linked or run.
# Needs a Rust with the standard libraries of both, as `rustup target add` gives.
set -euo pipefail

cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/platforms
tools=$CARGO_TARGET_DIR/tools
mkdir -p "$tools"

# A check never reads what a dependency's C or assembly compiles to, so empty libraries will do.
cat >"$tools/nothing" <<'END'
#!/bin/sh
for argument; do
    case ${argument#-out:} in *.a | *.lib) : >"${argument#-out:}" ;; esac
done
END
chmod +x "$tools/nothing"
ln -sf nothing "$tools/ml64.exe"
export PATH=$tools:$PATH TARGET_CC=$tools/nothing TARGET_AR=$tools/nothing PYO3_NO_PYTHON=1
export RUSTFLAGS="-D warnings" CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false

cargo check --quiet --keep-going --locked --workspace --all-targets \
    --target x86_64-pc-windows-msvc --target aarch64-apple-darwin
