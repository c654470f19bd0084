//! Where Slurm puts a job's errors, by the options that it was submitted with.

use std::env;
use std::path::{Path, PathBuf};

use super::options::last_value;
use super::sbatch::{Job, JobId};

impl Job {
    /// For a job that is not an array. What only Slurm knows, such as `%N` for the node, stays.
    pub fn log(&self, id: &JobId) -> PathBuf {
        let given = |long, shortest, letter| last_value(&self.options, (long, shortest), letter);
        let errors = given("--error", "--er", 'e').or_else(|| env::var("SBATCH_ERROR").ok());
        let pattern = errors.or_else(|| given("--output", "--ou", 'o'));
        let name = given("--job-name", "--j", 'J').unwrap_or_default();
        let folder = given("--chdir", "--ch", 'D').unwrap_or_default();
        Path::new(&folder).join(filled(&pattern.unwrap_or_default(), &id.number, &name))
    }
}

fn filled(pattern: &str, number: &str, name: &str) -> String {
    // A backslash turns the symbols off.
    if pattern.contains('\\') {
        return pattern.replace('\\', "");
    }
    let (mut text, mut rest) = (String::new(), pattern);
    while let Some((before, after)) = rest.split_once('%') {
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let width = after[..digits].parse().unwrap_or(0_usize).min(10);
        let value = match after[digits..].chars().next() {
            Some('%') => Some("%".to_owned()),
            Some('j' | 'J' | 'A') => Some(format!("{number:0>width$}")),
            // Slurm's index for a job outside an array.
            Some('a') => Some((u32::MAX - 1).to_string()),
            Some('n' | 't') => Some(format!("{:0>width$}", 0)),
            Some('s') => Some("batch".to_owned()),
            Some('x') => Some(name.to_owned()),
            Some('u') => env::var("USER").ok(),
            _ => None,
        };
        text = text + before + value.as_deref().unwrap_or("%");
        rest = value.map_or(after, |_| &after[digits + 1..]);
    }
    text + rest
}
