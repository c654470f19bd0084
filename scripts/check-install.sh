#!/usr/bin/env bash
# Installs roughcov as a stranger would, and runs Example 1 in an empty folder.
#   package  from the crates that `cargo package` builds
#   git      with `cargo install --git`, from the last commit
#   path     with `cargo install --path crates/runner`
# With --edits it installs a clone of the last commit three times instead, to show that an edit to a
# chart reuses every checkpoint and an edit to the estimator none.
set -euo pipefail

if ! [[ $* =~ ^(package|git|path)( --edits)?$ ]]; then
    echo "usage: $0 package|git|path [--edits]" >&2
    exit 2
fi
way=$1
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/empty"
# Sharing the target folder saves compiling polars again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}
libraries=(analysis base chart data estimator fingerprint process study)
packages=(--package roughcov)
for library in "${libraries[@]}"; do packages+=(--package "roughcov-$library"); done

# Takes a checkout.
install_from() {
    local source=$1 options=(--locked --force --root "$scratch/installed")
    # The studies here are small, and optimising would take most of the time.
    options+=(--config "$repository/.ci/quick.toml")
    for name in roughcov "${libraries[@]/#/roughcov-}"; do
        options+=(--config "profile.release.package.$name.opt-level=0")
    done
    case $way in
    package)
        local unpacked=$scratch/unpacked
        rm -f "$CARGO_TARGET_DIR"/package/*.crate
        cargo package --manifest-path "$source/Cargo.toml" "${packages[@]}" --no-verify --allow-dirty
        mkdir "$unpacked"
        for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
            tar -xzmf "$crate" -C "$unpacked"
        done
        # A package has no build profile. With ours, it can reuse the polars that is already built.
        sed -n '/^\[profile/,$p' "$source/Cargo.toml" >"$unpacked/profile.toml"
        options+=(--config "$unpacked/profile.toml")
        # The libraries may not be published yet, so the unpacked ones stand in for them.
        for library in "${libraries[@]}"; do
            options+=(--config "patch.crates-io.roughcov-$library.path='$(echo "$unpacked/roughcov-$library"-*)'")
        done
        cargo install --path "$unpacked"/roughcov-[0-9]* "${options[@]}"
        rm -rf "$unpacked"
        ;;
    git)
        # In a shared target folder, Cargo takes the build of one commit for that of any other.
        cargo clean --release --manifest-path "$source/Cargo.toml" "${packages[@]}"
        cargo install --git "file://$source" roughcov "${options[@]}"
        ;;
    path) cargo install --path "$source/crates/runner" "${options[@]}" ;;
    esac
}

roughcov() {
    (cd "$scratch/empty" && env -i "$scratch/installed/bin/roughcov" "$@")
}

# Installs the clone with one more line in a file, and expects a small study to report these words.
after_edit() {
    echo "// An edit." >>"$scratch/clone/$1"
    git -C "$scratch/clone" -c user.name=check -c user.email=check@localhost commit --quiet --all --message "Edit $1"
    install_from "$scratch/clone"
    report=$(roughcov run small.toml --no-figures 2>&1)
    if [[ $report != *"$2"* ]]; then
        echo "after an edit to $1, expected \"$2\" in: $report" >&2
        exit 1
    fi
    echo "$way, after an edit to $1: $2"
}

if [ $# -eq 1 ]; then
    install_from "$repository"
    roughcov run example1 --replications 2
    test -s "$scratch/empty/results/example1/figures/errors.png"
else
    git clone --quiet "$repository" "$scratch/clone"
    cat >"$scratch/empty/small.toml" <<END
replications = 4
grid = 11
design = { n = 30, r = 4 }
process = [{ kind = "brownian-motion" }]
method = [{ estimator = "triangle", bandwidth = 0.4, mean_bandwidth = 0.2 }]
END
    after_edit README.md "Computed 4 fits and reused 0"
    after_edit crates/chart/src/lib.rs "Computed 0 fits and reused 4"
    after_edit crates/estimator/src/lib.rs "Computed 4 fits and reused 0"
fi
