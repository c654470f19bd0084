"""Makes the R package's source tarball, which builds with no network.

It holds the crates that the package depends on, and lists their authors and licences in AUTHORS.
Other arguments go to `R CMD build`.
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import tomllib

REPOSITORY = Path(__file__).resolve().parent.parent
PLATFORMS = [
    *(f"{processor}-unknown-linux-gnu" for processor in ("x86_64", "aarch64")),
    *(f"{processor}-apple-darwin" for processor in ("x86_64", "aarch64")),
    "x86_64-pc-windows-gnu",
    # It compiles the build scripts on most Windows machines.
    "x86_64-pc-windows-msvc",
]
UNUSED = ["tests", "benches", "examples", "testdata", "test_data", "assets", ".github"]
Crate = dict[str, Any]


def cargo(folder: Path, *arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments], cwd=folder, text=True)


def compiled(rust: Path) -> set[str]:
    """The name and version of each crate that some platform builds."""
    targets = (f"--target={platform}" for platform in PLATFORMS)
    lines = cargo(rust, "tree", "--edges=no-dev", "--prefix=none", *targets).splitlines()
    return {" ".join(line.split()[:2]) for line in lines}


def vendor(crate: Crate, into: Path, is_compiled: bool) -> None:
    """Cargo wants every crate of the lock file, but only the manifest of one it never builds."""
    source = Path(crate["manifest_path"]).parent
    folder = into / source.name
    if is_compiled:
        shutil.copytree(source, folder)
        code = "".join(file.read_text(errors="replace") for file in folder.glob("src/**/*.rs"))
        for name in UNUSED:
            if f"../{name}/" not in code:
                shutil.rmtree(folder / name, ignore_errors=True)
    else:
        (folder / "src").mkdir(parents=True)
        (folder / "src/lib.rs").touch()
        shutil.copy(source / "Cargo.toml", folder)
    checksums = {"files": {}, "package": crate["checksum"]}
    (folder / ".cargo-checksum.json").write_text(json.dumps(checksums))


def credit(crate: Crate) -> str:
    names = [author.partition(" <")[0] for author in crate["authors"]]
    authors = ", ".join(names) or f"the contributors to {crate['repository'] or crate['name']}"
    return f"{crate['name']} {crate['version']} ({crate['license'] or 'see its files'}): {authors}"


def dependencies(rust: Path) -> list[Crate]:
    crates = json.loads(cargo(rust, "metadata", "--format-version=1"))["packages"]
    locked = tomllib.loads((rust / "Cargo.lock").read_text())["package"]
    sums = {(it["name"], it["version"]): it.get("checksum") for it in locked}
    return [it | {"checksum": sums[it["name"], it["version"]]} for it in crates if it["source"]]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        package, crates = Path(scratch, "roughcov"), Path(scratch, "vendor")
        left_out = shutil.ignore_patterns("target", "*.o", "*.so", "*.a")
        shutil.copytree(REPOSITORY / "bindings/r", package, ignore=left_out)
        rust = package / "src/rust"
        shutil.copy(REPOSITORY / "Cargo.lock", rust)
        ignored = package / ".Rbuildignore"
        ignored.write_text(ignored.read_text().replace("^src/rust/Cargo\\.lock$\n", ""))

        credits, used = [], compiled(rust)
        for crate in dependencies(rust):
            is_compiled = f"{crate['name']} v{crate['version']}" in used
            vendor(crate, crates, is_compiled)
            credits += [credit(crate)] if is_compiled else []
        with tarfile.open(rust / "vendor.tar.xz", "w:xz", preset=4) as archive:
            archive.add(crates, "vendor")
        heading = "The crates in src/rust/vendor.tar.xz, with their licences and authors:\n"
        (package / "inst/AUTHORS").write_text("\n".join([heading, *credits, ""]), encoding="utf-8")
        subprocess.run(["R", "CMD", "build", *sys.argv[1:], package], check=True)


if __name__ == "__main__":
    main()
