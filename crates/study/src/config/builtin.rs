//! The studies and adapter scripts that are built into the program.

use itertools::Itertools;

macro_rules! embedded {
    ($folder:literal, $extension:literal: $($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!(env!($folder), "/", $name, $extension)))),+]
    };
}

/// Each study's name and text.
pub const STUDIES: &[(&str, &str)] = embedded!("ROUGHCOV_CONFIGS", ".toml":
    "example1", "example2", "example2-scaled", "diffusions", "bandwidth", "rates", "peers",
    "estimators", "coverage", "roughness", "hurst", "dynamics", "designs", "tails", "trials", "trial-peers",
    "likelihood",
);
const ADAPTERS: &[(&str, &str)] = embedded!("ROUGHCOV_ADAPTERS", "": "fdapace.R", "face.R", "covBM.R", "mixed.R", "binned.py", "gpboost_fit.py");

pub fn study(name: &str) -> Option<&'static str> {
    find(STUDIES, name)
}

/// The script that an argument such as `builtin:fdapace.R` stands for.
pub fn adapter(argument: &str) -> Result<Option<&'static str>, String> {
    let Some(name) = argument.strip_prefix("builtin:") else {
        return Ok(None);
    };
    find(ADAPTERS, name).map(Some).ok_or_else(|| {
        let names = ADAPTERS
            .iter()
            .map(|(name, _)| format!("builtin:{name}"))
            .join(", ");
        format!("names {argument:?}, but the built-in scripts are {names}")
    })
}

fn find(files: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    files
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
}
