//! The user's options for `sbatch`, a few of which cannot be passed on as they are.

use anyhow::Result;
use roughcov_base::bad_input;

/// The short options that take no value, and so may share one dash with others.
const SWITCHES: &str = "HOQsvW";

pub struct UserOptions {
    /// Given to every `sbatch`.
    pub passed_on: Vec<String>,
    /// How many tasks of the array may run at once.
    pub max_running: Option<u32>,
}

impl UserOptions {
    /// Drops `--quiet`, which would hide the job's id. Of `--array` it keeps only the limit, since
    /// the indices are the unfinished shards and the assembling job must not be an array.
    pub fn new(options: &[String], shards: u32) -> Result<Self> {
        let (mut passed_on, mut max_running) = (Vec::new(), None);
        let mut options = options.iter().map(String::as_str);
        while let Some(option) = options.next() {
            let (kept, array) = split(option);
            passed_on.extend(kept);
            if let Some(attached) = array {
                let indices = Some(attached)
                    .filter(|text| !text.is_empty())
                    .or_else(|| options.next());
                max_running = limit(indices.unwrap_or_default(), shards)?;
            }
        }
        Ok(Self {
            passed_on,
            max_running,
        })
    }
}

/// What is passed on of one argument, and the value attached to it if it sets the array.
fn split(option: &str) -> (Option<String>, Option<&str>) {
    if option.starts_with("--") {
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        // A long option may be cut short, as long as it stays unique.
        let is = |full: &str, shortest: &str| full.starts_with(name) && name.starts_with(shortest);
        let array = is("--array", "--ar").then_some(value);
        let kept = array.is_none() && !is("--quiet", "--qu");
        return (kept.then(|| option.to_owned()), array);
    }
    let Some(letters) = option.strip_prefix('-') else {
        return (Some(option.to_owned()), None);
    };
    let rest = letters.trim_start_matches(|letter| SWITCHES.contains(letter));
    let array = rest.strip_prefix('a');
    let switches = letters[..letters.len() - rest.len()].replace('Q', "");
    let kept = switches + if array.is_some() { "" } else { rest };
    ((!kept.is_empty()).then(|| format!("-{kept}")), array)
}

/// What the last use of an option sets it to, by its long name, a start of that, or its letter.
pub fn last_value(
    options: &[String],
    (long, shortest): (&str, &str),
    letter: char,
) -> Option<String> {
    let value = |(position, option): (usize, &String)| {
        let attached = if option.starts_with("--") {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            (long.starts_with(name) && name.starts_with(shortest)).then_some(value)?
        } else {
            let letters = option.strip_prefix('-')?;
            let rest = letters.trim_start_matches(|letter| SWITCHES.contains(letter));
            rest.strip_prefix(letter)?
        };
        match attached {
            "" => options.get(position + 1).cloned(),
            _ => Some(attached.to_owned()),
        }
    };
    options.iter().enumerate().rev().find_map(value)
}

/// The limit in `0-99%10` or `%10`.
fn limit(array: &str, shards: u32) -> Result<Option<u32>> {
    let (indices, limit) = array
        .split_once('%')
        .map_or((array, None), |(indices, limit)| (indices, Some(limit)));
    let all = format!("0-{}", shards.saturating_sub(1));
    match limit.map(str::parse).transpose() {
        Ok(limit @ (None | Some(1..)))
            if indices == all || (indices.is_empty() && limit.is_some()) =>
        {
            Ok(limit)
        }
        _ => Err(bad_input!(
            "--array={array} does not fit --shards {shards}, which sets the array's indices; to limit how many tasks run at once, give --max-running"
        )),
    }
}
