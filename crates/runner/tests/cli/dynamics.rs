//! The drift, the diffusion and the Hurst index, against the processes that they were drawn from.

use crate::support::*;

fn study(process: &str, methods: &str) -> Sandbox {
    let sandbox = Sandbox::with_study(&format!(
        "name = \"s\"\nreplications = 4\ngrid = 11\norders = 1\n\
         design = {{ n = 400, r = 8, noise_sd = 0.1 }}\nprocess = [{process}]\nmethod = [{methods}]"
    ));
    sandbox.simulate("out");
    sandbox
}

fn mean(sandbox: &Sandbox, method: &str, metric: &str) -> f64 {
    let rows = csv_rows(&sandbox.read("out/summary.csv"));
    let is_it = |row: &&Row| row["method"] == method && row["metric"] == metric;
    number(rows.iter().find(is_it).unwrap(), "mean")
}

#[test]
fn an_equation_is_read_off_its_curves() {
    let sandbox = study(
        r#"{ kind = "sde", drift = "1 - 4 * t", diffusion = "1 + t", start_mean = 2, start_sd = 1 }"#,
        r#"{ estimator = "likelihood" }"#,
    );
    assert_dynamics_found(&sandbox, "likelihood");
}

/// The covariance is 1 - |s - t|, which planes fit without bias. Its drift is -1, and its diffusion the root of 2.
#[test]
fn the_triangle_reads_the_slopes_of_a_plane() {
    let sandbox = study(
        r#"{ kind = "sum", part = [{ kind = "brownian-motion" }, { kind = "brownian-bridge" }, { kind = "factors", functions = ["1 - t"] }] }"#,
        r#"{ estimator = "triangle", bandwidth = 1, intervals = true }"#,
    );
    assert_dynamics_found(&sandbox, "triangle");
}

/// The bandwidth that suits this surface takes two fifths off its slopes.
#[test]
fn the_triangles_intervals_allow_for_the_bias_of_its_slopes() {
    let sandbox = study(
        r#"{ kind = "ornstein-uhlenbeck", beta = 3 }"#,
        r#"{ estimator = "triangle", intervals = true }"#,
    );
    for metric in ["coverage_drift", "coverage_diffusion"] {
        assert!(mean(&sandbox, "triangle", metric) > 0.7);
    }
}

/// Each is 1 or more in size. Four data sets say little of coverage.
fn assert_dynamics_found(sandbox: &Sandbox, method: &str) {
    for name in ["drift", "diffusion"] {
        assert!(mean(sandbox, method, &format!("{name}_error")) < 0.25);
        assert!(mean(sandbox, method, &format!("coverage_{name}")) > 0.7);
    }
}

#[test]
fn very_rough_paths_are_not_taken_for_noise() {
    let sandbox = study(
        r#"{ kind = "fractional-brownian-motion", hurst = 0.2 }"#,
        r#"{ estimator = "likelihood" }"#,
    );
    assert_close(
        &[mean(&sandbox, "likelihood", "hurst_estimate")],
        &[0.2],
        0.05,
    );
    assert!(mean(&sandbox, "likelihood", "noise_sd_estimate") < 0.2);
    assert!(mean(&sandbox, "likelihood", "coverage_variance") > 0.8);
}

#[test]
fn a_drift_that_would_overflow_is_refused() {
    let sde = "kind = \"sde\"\ndrift = \"1000 * t\"";
    Sandbox::with_study(&edited(STUDY, "kind = \"brownian-motion\"", sde))
        .run("run s.toml")
        .exits(2)
        .says("from -25 to 25");
}
