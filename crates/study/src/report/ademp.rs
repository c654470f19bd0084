//! A study in words: its aims, data generation, estimands, methods and performance measures.

use itertools::Itertools;
use roughcov_base::Page;
use roughcov_base::text::count;
use serde_json::Value;

use crate::config::{CellKey, about_kind};
use crate::summary::Results;

/// Lists that are longer than this are cut short.
const MOST_LISTED: usize = 20;

pub fn describe(page: &mut Page, results: &Results, config: &Value) {
    let default_aims = || {
        let methods = results.manifest.methods.iter();
        let methods = methods.map(|method| format!("“{}”", method.name));
        let what = match results.has_effects() {
            true => "often an effect on sparse, noisy curves is found, and how accurately it is",
            false => "accurately the mean, covariance and noise of sparse, noisy curves are",
        };
        format!(
            "To measure how {what} estimated by {}.",
            listed(methods, "and")
        )
    };
    page.heading("Aims");
    page.paragraph(
        &config["aims"]
            .as_str()
            .map_or_else(default_aims, str::to_owned),
    );

    page.heading("Data generation");
    page.paragraph(&design(results));
    for table in tables(&config["process"]) {
        let name = table["name"]
            .as_str()
            .map_or("Process".to_owned(), |name| format!("Process “{name}”"));
        page.paragraph(&format!("{name}: {}.", process(table)));
    }
    page.paragraph(&replications(results));

    page.heading("Estimands");
    page.paragraph(&estimands(results));
    page.heading("Methods");
    for table in tables(&config["method"]) {
        page.paragraph(&format!(
            "“{}” is {}.",
            plain(&table["name"]),
            method(table)
        ));
    }
    page.heading("Performance measures");
    page.paragraph(&measures(results));
}

fn design(results: &Results) -> String {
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
        (is_fitted("arms") || is_fitted("effect"))
            .then(|| "There “fit” stands for the stored fit's own shares or effect.".to_owned()),
    );
    sentences.extend(if_used(
        "effect_scale",
        "1",
        "The effect is multiplied by",
        " (effect_scale)",
    ));
    if results.levels("effect").contains(&"fit".to_owned()) {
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

fn process(table: &Value) -> String {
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

fn replications(results: &Results) -> String {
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

fn estimands(results: &Results) -> String {
    let config = &results.manifest.config;
    let mut text = format!(
        "The estimands are the mean and the covariance of the process at {} equally spaced times; the first {} of the covariance operator, with eigenfunctions of unit norm; and the standard deviation of the noise, as a root mean square over the observations.",
        config["grid"],
        count(&config["orders"], "eigenvalue")
    );
    if results.has_effects() {
        text += " The effect is each arm's mean less the reference's; without arms, it is that of one unit of the term under test. \
            Its null hypotheses are that it is zero throughout, and that it is constant. \
            The mean is at the average covariates of each data set, and the covariance and noise are pooled over its arms.";
    }
    if results.has("coverage_diffusion") {
        text += " The diffusion is the root of the jump in the slope of the covariance across its diagonal.";
    }
    if results.has("coverage_drift") {
        text += " The drift is that slope on the later side, over the variance; it is judged from 0.1 to 0.9.";
    }
    if results.has("rejected") {
        text +=
            " The null hypothesis is that the paths are smooth, in that they have a derivative.";
    }
    text
}

fn method(table: &Value) -> String {
    let bandwidth = |key: &str| {
        let values = listed(items(&table[key]), "or").replace("cv", "chosen by cross-validation");
        match table[format!("{key}_exponent")]
            .as_f64()
            .filter(|&power| power > 0.0)
        {
            Some(power) => format!("{values} times n^−{power}"),
            None => values,
        }
    };
    let smoother = |region: &str| {
        format!(
            "a local linear smoother of products of observations {region}, with the {} kernel and {} centering{}; the bandwidth of the surface is {}, and that of the mean {}",
            plain(&table["kernel"]),
            plain(&table["centering"]),
            if table["noise_free"] == true {
                ", taking the values as exact"
            } else {
                ""
            },
            bandwidth("bandwidth"),
            bandwidth("mean_bandwidth")
        )
    };
    let mut text = match table["estimator"].as_str().unwrap_or_default() {
        "triangle" => smoother("on one side of the diagonal (Mohammadi and Panaretos)"),
        "square" => smoother("on both sides of the diagonal at once"),
        "likelihood" => "roughcov's Gaussian model with smooth and rough parts, fitted by penalised likelihood with no tuning".to_owned(),
        "function" => format!("the function in {}{}", plain(&table["function"]), parameters(table)),
        _ => format!("the program `{}`{}", items(&table["command"]).join(" "), parameters(table)),
    };
    for (key, what) in [
        ("same_start", "one mean at the first time for all levels"),
        ("variance_by", "a covariance and noise for each level"),
    ] {
        if let Some(factor) = table.get(key) {
            text += &format!(", with {what} of {}", plain(factor));
        }
    }
    let intervals = match table["estimator"].as_str() {
        Some("triangle" | "square") => {
            "intervals from a bootstrap over subjects at fixed bandwidths, which do not allow for smoothing bias"
        }
        Some("likelihood") => "intervals from a normal approximation",
        _ => "intervals",
    };
    let extras = [
        ("intervals", intervals),
        ("roughness", "a verdict on roughness"),
    ];
    let extras = extras
        .iter()
        .filter(|(key, _)| table[key] == true)
        .map(|(_, what)| what);
    match listed(extras, "and").as_str() {
        "" => text,
        extras => format!("{text}. It also gives {extras}"),
    }
}

fn measures(results: &Results) -> String {
    let optional = [
        (
            "rejected_any",
            "A test of the effect rejects at a p-value of 0.05 or less. The share of data sets in which it does is its rate of false alarms under its null hypothesis, and otherwise its power.",
        ),
        (
            "effect_error",
            "The effect's error is its L2 distance from the truth, as a root mean square over its coefficients.",
        ),
        (
            "mean_excess_error",
            "On a schedule, the excess error of the mean is its largest error less that of straight lines through the visits' means, as a share of the true mean's range.",
        ),
        (
            "interval_level",
            "Each kind of interval is judged by its coverage and its mean width. For a function, coverage is averaged over the grid, but a simultaneous band covers only if it holds the truth at every grid point.",
        ),
        (
            "rejected",
            "The rejection rate is the share of data sets called rough: the size of the test for smooth paths, and its power for rough ones.",
        ),
        (
            "not_converged",
            "Fits that did not converge are counted, and stay in every summary.",
        ),
    ];
    let optional = optional
        .into_iter()
        .filter(|(metric, _)| results.has(metric))
        .map(|(_, text)| text);
    ["Accuracy is measured by the Hilbert-Schmidt (HS), supremum and diagonal errors of the covariance, the L2 errors of the mean and the eigenfunctions, and the bias and root mean square error of the eigenvalues and the noise level."]
        .into_iter()
        .chain(optional)
        .chain(["Means over the data sets come with Monte Carlo standard errors: their standard deviation over the root of their number. Methods are compared by paired differences. Failed fits are counted, and left out."])
        .join(" ")
}

fn parameters(table: &Value) -> String {
    let all = table["parameters"].as_object().into_iter().flatten();
    all.map(|(key, value)| format!(", with {key} = {}", listed(items(value), "or")))
        .join("")
}

fn tables(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A value or each of a list, as text.
fn items(value: &Value) -> Vec<String> {
    value.as_array().map_or_else(
        || vec![plain(value)],
        |items| items.iter().map(plain).collect(),
    )
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(all) => listed(
            all.iter()
                .map(|it| it.as_str().map_or(it.to_string(), str::to_owned)),
            "or",
        ),
        other => other.to_string(),
    }
}

/// "a, b and c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>, joint: &str) -> String {
    let mut items = items.into_iter().map(|item| item.to_string()).collect_vec();
    if items.len() > MOST_LISTED {
        let more = items.drain(MOST_LISTED - 1..).count();
        items.push(format!("{more} others"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {joint} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
