//! Fingerprints everything that can change a result, so that checkpoints never outlive their code.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Code that only presents results. Anything not listed here is taken to matter.
const PRESENTATION: [&str; 3] = ["chart", "figures", "report"];

fn main() -> io::Result<()> {
    let mut hasher = blake3::Hasher::new();
    // Outside the workspace the libraries are published versions, pinned exactly.
    let sources = [
        "src",
        "../estimator/src",
        "../process/src",
        "Cargo.toml",
        "Cargo.lock",
        "../../Cargo.lock",
    ];
    for source in sources
        .map(Path::new)
        .into_iter()
        .filter(|path| path.exists())
    {
        println!("cargo::rerun-if-changed={}", source.display());
        hash_tree(source, &mut hasher)?;
    }
    let compiler = Command::new(env::var("RUSTC").map_err(io::Error::other)?)
        .arg("--version")
        .output()?;
    let compiler = String::from_utf8_lossy(&compiler.stdout);
    hasher.update(compiler.as_bytes());
    for variable in ["TARGET", "CARGO_ENCODED_RUSTFLAGS"] {
        hasher.update(env::var(variable).unwrap_or_default().as_bytes());
    }
    println!(
        "cargo::rustc-env=ROUGHCOV_CODE={}",
        &hasher.finalize().to_hex()[..16]
    );
    println!("cargo::rustc-env=ROUGHCOV_COMPILER={}", compiler.trim());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut blake3::Hasher) -> io::Result<()> {
    if path.is_file() {
        hasher.update(blake3::hash(&fs::read(path)?).as_bytes());
        return Ok(());
    }
    let mut entries: Vec<PathBuf> = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    entries.sort();
    for entry in entries {
        let presents = PRESENTATION
            .iter()
            .any(|name| entry == Path::new("src").join(name));
        let is_code =
            entry.is_dir() || entry.extension().is_some_and(|extension| extension == "rs");
        if is_code && !presents {
            hash_tree(&entry, hasher)?;
        }
    }
    Ok(())
}
