//! A study in words: its aims, data generation, estimands, methods and performance measures.

use itertools::Itertools;
use roughcov_base::Page;
use roughcov_base::text::count;
use serde_json::Value;

use super::generation::{design, process, replications};
use super::wording::{items, listed, parameters, plain, tables};
use crate::summary::Results;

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
