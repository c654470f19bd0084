#!/bin/sh
# Builds the package's Rust into the static library $1, for the target $2 if one is given, and lists
# the system's libraries that it needs in $1.needs. ROUGHCOV_ARCHIVE may name one that is built.
set -eu
archive=$1 platform=${2:-}

if [ -n "${ROUGHCOV_ARCHIVE:-}" ]; then
    cp "$ROUGHCOV_ARCHIVE.needs" "$archive.needs"
    exec cp "$ROUGHCOV_ARCHIVE" "$archive"
fi

# R started from a desktop often lacks the PATH that rustup sets up.
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
if ! command -v cargo >/dev/null; then
    echo "roughcov needs Rust to be installed from source: see https://rustup.rs" >&2
    exit 1
fi
rustc --version
if [ -n "$platform" ] && [ ! -d "$(rustc --print target-libdir --target "$platform")" ]; then
    echo "roughcov needs a Rust that suits Rtools: run rustup target add $platform" >&2
    exit 1
fi

here=$(dirname "$0")
if [ ! -d "$here/../libraries/crates/estimator" ]; then
    echo "roughcov's libraries are missing: install from the source tarball, or from a whole clone that keeps symbolic links" >&2
    exit 1
fi
target=${CARGO_TARGET_DIR:-$here/target}
set -- --release --manifest-path "$here/Cargo.toml" --target-dir "$target" --jobs "${CARGO_BUILD_JOBS:-2}"
if [ -n "$platform" ]; then set -- "$@" --target "$platform"; fi

if [ -f "$here/vendor.tar.xz" ]; then
    mkdir -p "$target"
    trap 'rm -rf "$here/vendor" "$here/home"' EXIT
    (cd "$here" && tar -xJf vendor.tar.xz)
    # Cargo would write to the user's home.
    export CARGO_HOME="$here/home"
    set -- "$@" --frozen --config 'source.crates-io.replace-with="vendored"' \
        --config "source.vendored.directory=\"$here/vendor\""
else
    # Starting from the program's lock file gives the same dependencies, and so the same numbers.
    cat "$here/../libraries/Cargo.lock" >"$here/Cargo.lock"
fi

built=$target/${platform:+$platform/}release
mkdir -p "$built"
# Cargo repeats the compiler's notes, even when it has nothing to compile.
{ cargo rustc "$@" --color never -- --print native-static-libs 2>&1 || echo "error: cargo failed"; } | tee "$built/roughcov.log"
if grep -q '^error: cargo failed' "$built/roughcov.log"; then exit 1; fi
sed -n 's/^note: native-static-libs: //p' "$built/roughcov.log" | tr -d '\r' >"$built/libroughcov_r.a.needs"
cp "$built/libroughcov_r.a.needs" "$archive.needs"
cp "$built/libroughcov_r.a" "$archive"
