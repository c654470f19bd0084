# Builds the program and a wheel for each system, tries both, and drafts a release that holds them.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binaries:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      NAME: roughcov-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - name: Build the program, and compare it with the baseline
        run: |
          cargo build --release --locked
          target/release/roughcov check example1
          mkdir dist "$NAME"
          cp README.md LICENSE-MIT LICENSE-APACHE "$NAME"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/roughcov.exe "$NAME"
            7z a "dist/$NAME.zip" "$NAME"
          else
            cp target/release/roughcov "$NAME"
            tar -czf "dist/$NAME.tar.gz" "$NAME"
          fi
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --locked --manifest-path bindings/python/Cargo.toml --out dist --target-dir target/wheel
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python -c "import roughcov; print(roughcov.fit(roughcov.simulate(seed=1)).summary())"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  sources:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends r-base-dev r-cran-knitr r-cran-rmarkdown r-cran-ggplot2 pandoc
          rustup toolchain install stable --profile minimal && rustup default stable
          pipx run maturin sdist --manifest-path bindings/python/Cargo.toml --out dist
          cd dist && python3 ../scripts/r_tarball.py
      - uses: actions/upload-artifact@v4
        with:
          name: sources
          path: dist

  r:
    needs: sources
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: sources
      - uses: r-lib/actions/setup-r@v2
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - if: runner.os == 'Windows'
        run: rustup target add x86_64-pc-windows-gnu
      - run: |
          R CMD INSTALL --build roughcov_*.tar.gz
          Rscript -e 'summary(roughcov::roughcov(roughcov::simulate_curves(seed=1)))'
      - uses: actions/upload-artifact@v4
        with:
          name: r-${{ matrix.os }}
          path: |
            roughcov_*.tgz
            roughcov_*.zip

  draft:
    if: github.ref_type == 'tag'
    needs: [binaries, sources, r]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --notes "See CHANGELOG.md."
        env:
          GH_TOKEN: ${{ github.token }}
