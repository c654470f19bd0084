//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::str::FromStr;

use anyhow::Result;
use roughcov_analysis::{
    Analysis, Comparison, Components, Fitted, Given, Method, Outlier, Predictions, Scores,
    Settings, StoredFit, Subjects, Transform,
};
use roughcov_base::{BadInput, Silent};
use roughcov_chart::{Captioned, Formats};
use roughcov_data::{Data, Format, ReadOptions, Target};
use roughcov_estimator::{
    Bandwidth, Centering, Convergence, Curve, Intervals, Kernel, Model, Roughness,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn data() -> Result<Data> {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/outlying-subject.csv"
    );
    Data::read(file, &ReadOptions::default(), false)
}

fn analysis() -> Result<Analysis> {
    let mut settings = Settings::new(Method::Square);
    settings.kernel = Some(Kernel::Gaussian);
    settings.bandwidth = Some(Bandwidth::Fixed(0.5));
    settings.mean_bandwidth = Some(Bandwidth::CrossValidated);
    settings.centering = Some(Centering::Raw);
    (settings.noise_free, settings.compare) = (false, false);
    (settings.trim, settings.domain) = (None::<(f64, f64)>, None::<(f64, f64)>);
    (settings.transform, settings.components) = (Transform::None, Components::Exactly(2usize));
    (settings.grid, settings.intervals, settings.seed) = (11usize, Some(false), 1u64);
    settings.check()?;
    Analysis::new(data()?, &settings, &Silent)
}

#[test]
fn settings_keep_their_names_and_types_their_traits() -> Result<()> {
    fn named<T>(all: &[T], name: fn(T) -> &'static str, released: [(T, &str); 3])
    where
        T: Debug + Display + Copy + PartialEq + FromStr + Serialize + DeserializeOwned,
    {
        for (value, text) in released {
            assert!(all.contains(&value) && text.parse().ok() == Some(value));
            assert_eq!((name(value), value.to_string().as_str()), (text, text));
        }
    }
    use {Method::*, Transform::*};
    named(
        Method::ALL,
        Method::name,
        [
            (Triangle, "triangle"),
            (Square, "square"),
            (Likelihood, "likelihood"),
        ],
    );
    named(
        Transform::ALL,
        Transform::name,
        [
            (Transform::default(), "none"),
            (Log, "log"),
            (Asinh, "asinh"),
        ],
    );
    fn shared<T: Clone + Send + Sync>() {}
    fn stored<T: Serialize + DeserializeOwned>() {}
    fn shown<T: Debug>() {}
    shared::<(
        Analysis,
        StoredFit,
        Scores,
        Subjects,
        Outlier,
        Comparison,
        Settings,
    )>();
    stored::<(StoredFit, Scores, Outlier, Comparison)>();
    shown::<(Outlier, Comparison, Settings, Components)>();

    let mut settings = Settings::default();
    assert!(settings.estimator == Triangle && settings.compare);
    settings.components = Components::Explaining(2.0);
    let BadInput(message) = settings.check().unwrap_err().downcast()?;
    assert!(
        message.starts_with("--variance-explained must"),
        "{message}"
    );
    Ok(())
}

#[test]
fn a_fit_is_read_and_described() -> Result<()> {
    let analysis = analysis()?;
    let fit: &StoredFit = analysis.fit();
    assert_eq!(
        (fit.estimator, fit.transform),
        (Method::Square, Transform::None)
    );
    assert_eq!(
        [&fit.kernel, &fit.centering].map(Option::as_deref),
        [Some("gaussian"), Some("raw")]
    );
    let _: (bool, Option<(f64, f64)>, [usize; 3]) = (
        fit.noise_free,
        fit.trim,
        [fit.curves, fit.observations, fit.components],
    );
    let _: [Option<f64>; 3] = [fit.bandwidth, fit.mean_bandwidth, fit.dispersion];
    let _: ([f64; 2], [Option<bool>; 2]) = (
        [fit.noise_sd, fit.prediction_noise_sd],
        [fit.noise_clipped, fit.heavy_tails],
    );
    let _: (Option<usize>, &Option<BTreeMap<String, f64>>) =
        (fit.fallback_points, &fit.held_out_scores);
    let _: (Option<Roughness>, Option<Convergence>) = (fit.roughness, fit.convergence);
    let _: (&Option<Model>, &Format, Option<&Intervals>) =
        (&fit.model, &fit.input, fit.intervals());
    let _: [&Vec<f64>; 4] = [
        &fit.mean,
        &fit.eigenvalues,
        &fit.variance_explained,
        &fit.variance(),
    ];
    let _: [&Vec<Vec<f64>>; 3] = [&fit.covariance, &fit.eigenfunctions, &fit.correlation()];
    let _: [&Option<Vec<f64>>; 4] = [
        &fit.noise_sd_curve,
        &fit.diffusion,
        &fit.rough_variance,
        &fit.smooth_variance,
    ];
    let _: Option<(usize, [f64; 3], bool)> = fit.comparison.as_ref().map(|it| {
        (
            it.subjects,
            [it.smoother, it.likelihood, it.standard_error],
            it.likelihood_is_better,
        )
    });
    assert_eq!(fit.domain(), (fit.grid[0], fit.grid[10]));
    assert_eq!(fit.mode(0usize, 0.0).as_ref(), Some(&fit.mean));
    assert_eq!(fit.value_label(), fit.input.value_label());

    let Outlier {
        id,
        distance,
        steps,
        share,
        ..
    } = &analysis.outliers()[0];
    let Subjects {
        ids,
        curves,
        origins,
        ..
    } = analysis.subjects().unwrap();
    let _: ([&f64; 3], &Vec<Curve>, &Vec<f64>) = ([distance, steps, share], curves, origins);
    let (account, warnings): (&[String], &[String]) = (analysis.account(), analysis.warnings());
    assert!(ids.contains(id) && warnings.iter().any(|warning| warning.contains(id)));
    assert!(analysis.summary(80usize).starts_with(&account[0]));
    let (findings, figures): (Vec<String>, Vec<Captioned>) =
        (analysis.findings(), analysis.figures()?);
    assert!(!findings.is_empty() && figures.iter().any(|figure| figure.name == "scree"));
    assert!(analysis.report("the command")?.contains("the command"));
    Ok(())
}

#[test]
fn a_fit_is_stored_and_predicted_from() -> Result<()> {
    let (analysis, scratch) = (analysis()?, tempfile::tempdir()?);
    analysis.save(scratch.path(), None::<Formats>, "", &Silent)?;
    let Scores { ids, rows, .. } = analysis.scores()?;
    let (_, rows): (&Vec<String>, &Vec<Vec<f64>>) = (ids, rows);
    for opened in [
        Analysis::open(scratch.path())?,
        Analysis::from_bytes(&analysis.to_bytes()?)?,
    ] {
        assert_eq!(&opened.given_own()?.scores()?.rows, rows);
    }
    let opened = Analysis::open_fit(scratch.path())?;
    let given: Given<'_> = opened.given(data()?)?;
    let _: [&[String]; 2] = [given.account(), given.warnings()];
    assert_eq!(
        (&given.subjects().ids, &given.scores_of_all()?.rows),
        (ids, rows)
    );

    let (id, time) = (ids[0].clone(), opened.fit().grid[0]);
    let targets = [Target {
        id,
        time,
        shown: String::new(),
        place: String::new(),
    }];
    let Predictions {
        columns,
        values,
        warnings,
        ..
    } = given.at(&targets, "the table")?;
    let _: (&'static [&'static str], Vec<String>) = (columns, warnings);
    assert_eq!(
        given.on_grid()?.column("prediction").next(),
        Some(values[0])
    );
    let Fitted {
        subjects,
        times,
        fitted,
        residuals,
        ..
    } = given.fitted()?;
    let _: (Vec<usize>, [Vec<f64>; 2]) = (subjects, [times, fitted]);
    assert_eq!(
        residuals.len(),
        opened.fit().observations + Fitted::default().times.len()
    );

    let mut out = Vec::new();
    let _: Vec<String> = given.write_at(&targets, "the table", &mut out)?;
    let _: Vec<String> = given.write_on_grid(&mut out)?;
    analysis.scores()?.write_csv(&mut out)?;
    assert_eq!(String::from_utf8(out)?.lines().count(), 4 + 12 * ids.len());
    Ok(())
}
