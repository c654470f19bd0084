//! Fingerprints this crate, and finds the files that are built into it.

use std::{fs, io, path};

fn main() -> io::Result<()> {
    for (variable, link) in [
        ("ROUGHCOV_CONFIGS", "configs"),
        ("ROUGHCOV_ADAPTERS", "adapters"),
    ] {
        // On Windows, git checks a symbolic link out as a file that holds its target.
        let folder = path::absolute(fs::read_to_string(link).unwrap_or(link.to_owned()))?;
        println!("cargo::rustc-env={variable}={}", folder.display());
    }
    roughcov_fingerprint::emit()
}
