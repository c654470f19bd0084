//! How a study's data are generated, in words.

use itertools::Itertools;
use roughcov_base::text::count;
use serde_json::Value;

use super::wording::{items, listed, parameters, plain, tables};
use crate::config::{CellKey, about_kind};
use crate::summary::Results;

pub fn design(results: &Results) -> String {
    let values = |field: &str| listed(results.levels(field), "or");
    let mut sentences = vec![format!(
        "A data set has n = {} independent curves on [0, 1], each with r = {} observations planned.",
        values("n"),
        values("r")
    )];
    let times = results.levels("times").into_iter().map(|law| match law.as_str() {
        "uniform" => "independent and uniform".to_owned(),
        "regular" => "equally spaced".to_owned(),
        "geometric" => "0 and then growing by a constant factor (geometric)".to_owned(),
        "two-phases" => "in the first and last fifths (two-phases)".to_owned(),
        "dense-end" => "half of them in the last tenth (dense-end)".to_owned(),
        "fit" => "those of a subject drawn from the stored fit's data, with visits removed or added in proportion to r".to_owned(),
        law if law.starts_with("schedule") => format!("fixed at {}", law.trim_start_matches("schedule")),
        law => format!("independent draws from {law}"),
    });
    sentences.push(format!("The times are {}.", listed(times, "or")));
    let if_used = |field: &str, off: &str, before: &str, after: &str| {
        (results.levels(field) != [off]).then(|| format!("{before} {}{after}.", values(field)))
    };
    sentences.extend(if_used(
        "r_spread",
        "0",
        "A curve's count is uniform on r ± r_spread × r, with r_spread =",
        "",
    ));
    sentences.extend(if_used(
        "jitter",
        "0",
        "Each time is moved by a normal error of standard deviation",
        " (jitter), reflected at the ends",
    ));
    sentences.extend(if_used(
        "gap_jitter",
        "0",
        "Each visit but the first is moved uniformly, by up to",
        " of the gap to its nearer neighbour (gap_jitter)",
    ));
    sentences.extend(if_used(
        "dropout",
        "0",
        "Subjects leave at a constant rate, so that a share of",
        " have left by the end (dropout); the first visit is always kept",
    ));
    sentences.extend(if_used("dropout_slope", "0", "That holds for subjects at the mean: the log odds of leaving before the next visit rise by", " (dropout_slope) times the last value less the mean"));
    sentences.push(format!(
        "Independent {} noise of standard deviation {} is added.",
        values("noise").replace("gaussian", "Gaussian"),
        values("noise_sd")
    ));
    sentences.extend(if_used(
        "noise_scale",
        "1",
        "At time t that standard deviation is multiplied by noise_scale =",
        "",
    ));
    if results.levels("noise_scale").contains(&"fit".to_owned()) {
        sentences.push("Here “fit” is the stored fit's noise at t, over its overall level.".into());
    }
    sentences.extend(if_used(
        "rounding",
        "0",
        "Values are rounded to a step of",
        " (rounding), which counts as noise",
    ));
    sentences.extend(if_used("start", "free", "The start is", ": at time 0 a fixed start is the mean itself, and with a change each subject's first value is subtracted from all of its values"));
    sentences.extend(if_used("paths", "gaussian", "Each subject's distance from the mean has a random scale that keeps the covariance, with paths =", ""));
    let factor = format!(
        " (wrong_share), a value is multiplied by {}",
        values("wrong_factor")
    );
    sentences.extend(if_used("wrong_share", "0", "With probability", &factor));
    for side in ["below", "above"] {
        let before = format!("A value is censored at the limit {side} =");
        sentences.extend(if_used(
            side,
            "none",
            &before,
            ", which a smoother takes for the value",
        ));
    }
    sentences.extend(if_used(
        "arms",
        "none",
        "The sizes of the arms are in the ratio",
        " (arms), and the first is the reference",
    ));
    sentences.extend(if_used(
        "arm_sd",
        "1",
        "Each arm's distances from its mean, noise included, are multiplied by its number in",
        " (arm_sd)",
    ));
    sentences.extend(if_used(
        "effect",
        "0",
        "The effect that is added to the mean is",
        "",
    ));
    let is_fitted = |field| results.levels(field).iter().any(|level| level == "fit");
    sentences.extend(
        (is_fitted("arms") && !is_fitted("effect"))
            .then(|| "There “fit” stands for the stored fit's own shares.".to_owned()),
    );
    sentences.extend(if_used(
        "effect_scale",
        "1",
        "The effect is multiplied by",
        " (effect_scale)",
    ));
    if is_fitted("effect") {
        sentences.push("Here “fit” is the stored fit's own. Each subject has the covariates of one of its subjects, drawn from the same arm.".into());
    }

    let crossed = CellKey::varying(&results.cells)
        .iter()
        .map(|field| results.levels(field).len())
        .fold(1, usize::saturating_mul);
    sentences.push(match results.cells.len() {
        1 => "That makes one cell.".to_owned(),
        cells if cells == crossed => format!(
            "Crossing {} in full gives {cells} cells.",
            listed(&results.varying, "and")
        ),
        cells => format!(
            "Of the combinations of {}, the study has the {cells} cells that the summary lists.",
            listed(&results.varying, "and")
        ),
    });
    sentences.join(" ")
}

pub fn process(table: &Value) -> String {
    let kind = table["kind"].as_str().unwrap_or_default();
    let mut text = match kind {
        "factors" => format!(
            "a combination of the functions {}, whose coefficients are independent and normal, with variances {}",
            listed(items(&table["functions"]), "and"),
            listed(items(&table["variances"]), "and")
        ),
        "sde" => format!(
            "the solution of dX = a(t) X dt + σ(t) dW with a = {} and σ = {}, from a normal start of mean {} and standard deviation {}",
            plain(&table["drift"]),
            plain(&table["diffusion"]),
            plain(&table["start_mean"]),
            plain(&table["start_sd"])
        ),
        "sum" => {
            let parts = (1..)
                .zip(tables(&table["part"]))
                .map(|(number, part)| format!("({number}) {}", process(part)));
            format!("the sum of independent parts [{}]", parts.format("; "))
        }
        "fit" => format!(
            "the Gaussian process with the mean and covariance of the fit in {}, its domain mapped onto [0, 1]",
            plain(&table["path"])
        ),
        "command" => {
            format!(
                "paths from the program `{}`, which states their true mean and covariance",
                items(&table["command"]).join(" ")
            ) + &parameters(table)
        }
        "function" => format!(
            "paths from the function in {}{}",
            plain(&table["function"]),
            parameters(table)
        ),
        _ => {
            let numbers = table.as_object().into_iter().flatten().filter(|(key, _)| {
                !["name", "kind", "mean", "scale", "covariate"].contains(&key.as_str())
            });
            let about = about_kind(kind).unwrap_or(kind);
            match listed(
                numbers.map(|(key, value)| format!("{key} = {}", plain(value))),
                "and",
            )
            .as_str()
            {
                "" => about.to_owned(),
                numbers => format!("{about} ({numbers})"),
            }
        }
    };
    if let Some(scale) = table.get("scale") {
        text += &format!(
            ", with its deviations from the mean multiplied by {}",
            plain(scale)
        );
    }
    if let Some(mean) = table.get("mean") {
        text += &format!(", plus the fixed function {}", plain(mean));
    }
    for covariate in tables(&table["covariate"]) {
        let law = covariate
            .get("share")
            .map_or("standard normal".to_owned(), |share| {
                format!("1 with probability {share} and otherwise 0")
            });
        text += &format!(
            ", plus {} times the covariate {}, which is {law}",
            plain(&covariate["effect"]),
            plain(&covariate["name"])
        );
    }
    if let Some(term) = table.get("term") {
        text += &format!("; the term under test is {}", plain(term));
    }
    text
}

pub fn replications(results: &Results) -> String {
    let config = &results.manifest.config;
    let sizes = results
        .counts()
        .map(|row| row.used + row.failed)
        .minmax()
        .into_option();
    let sizes = match sizes.unwrap_or_default() {
        (fewest, most) if fewest == most => count(most, "data set"),
        (fewest, most) => format!("from {fewest} to {most} data sets"),
    };
    let seeds = items(&config["seed"]);
    let streams = match config["common_random_numbers"] == true {
        true => {
            "The cells share their random numbers, from ChaCha8 streams that are set by the subject, the replication"
        }
        false => "Each has a ChaCha8 stream of its own, set by its cell, its number",
    };
    let mut text = format!(
        "Each cell has {sizes}, and every method fits the same ones. {streams} and the seed ({}).",
        listed(seeds, "or")
    );
    if let Some(targets) = config["target_mc_se"].as_object() {
        let targets = targets
            .iter()
            .map(|(metric, target)| format!("{target} for {metric}"));
        text += &format!(
            " Starting from {} for each seed, replications were added in rounds until every method's Monte Carlo standard error was at most {}, or there were {}.",
            config["min_replications"],
            listed(targets, "and"),
            config["max_replications"]
        );
    }
    text
}
