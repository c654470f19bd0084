//! Fingerprints this crate.

fn main() -> std::io::Result<()> {
    roughcov_fingerprint::emit()
}
