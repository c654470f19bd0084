//! Fingerprints one crate's source, so that checkpoints never outlive their code.
//!
//! Each crate that can change a result calls this from its build script and hashes only itself,
//! which works alike in the workspace, in a package and in a git checkout.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Modules that only present results. Anything not listed here is taken to matter.
const PRESENTATION: [&str; 4] = ["figures", "page", "paper", "report"];
/// The crates that store results, and so answer for the versions of all dependencies.
const STORING: [&str; 2] = ["roughcov-analysis", "roughcov-study"];

/// Sets `ROUGHCOV_SOURCE` and `ROUGHCOV_COMPILER` for the crate whose build script calls it.
pub fn emit() -> io::Result<()> {
    let mut sources = vec!["src", "Cargo.toml"];
    if env::var("CARGO_PKG_NAME").is_ok_and(|name| STORING.contains(&name.as_str())) {
        // A package has its own lock file; otherwise it is the workspace's.
        let locks = ["Cargo.lock", "../../Cargo.lock"];
        sources.extend(locks.into_iter().find(|lock| Path::new(lock).exists()));
    }
    let mut hasher = DefaultHasher::new();
    for source in sources {
        println!("cargo::rerun-if-changed={source}");
        hash_tree(Path::new(source), &mut hasher)?;
    }
    let compiler = Command::new(env::var("RUSTC").map_err(io::Error::other)?)
        .arg("--version")
        .output()?;
    let compiler = String::from_utf8_lossy(&compiler.stdout);
    compiler.hash(&mut hasher);
    for variable in ["TARGET", "CARGO_ENCODED_RUSTFLAGS"] {
        env::var(variable).unwrap_or_default().hash(&mut hasher);
    }
    println!("cargo::rustc-env=ROUGHCOV_SOURCE={:016x}", hasher.finish());
    println!("cargo::rustc-env=ROUGHCOV_COMPILER={}", compiler.trim());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.ends_with("Cargo.lock") {
        // A version already fixes a dependency, and in a package the checksums include the charts'.
        let lock = fs::read_to_string(path)?;
        let lines = lock.lines().filter(|line| !line.starts_with("checksum"));
        lines.for_each(|line| line.hash(hasher));
        return Ok(());
    }
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries: Vec<PathBuf> = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    entries.sort();
    for entry in entries {
        let presents = PRESENTATION
            .iter()
            .any(|name| entry.with_extension("") == Path::new("src").join(name));
        let is_code =
            entry.is_dir() || entry.extension().is_some_and(|extension| extension == "rs");
        if is_code && !presents {
            hash_tree(&entry, hasher)?;
        }
    }
    Ok(())
}
