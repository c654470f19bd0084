//! What was found, in a few plain sentences.

mod paths;

use itertools::Itertools;
pub use paths::{confounded, roughness};
use roughcov_base::advice::{Advice, Language, worded};
use roughcov_base::text::{count, fixed, significant};
use roughcov_estimator::MisfitKind;

use crate::analysis::Analysis;
use crate::effects::words;
use crate::stored::StoredFit;
use crate::wording::{about_when, percent, short, telling_apart, when, with_interval};

const KNOWN_VALUES_NAMED: usize = 3;
/// A stretch with no visit is named if it is this share of the domain, and this many times the usual gap.
const LONG_GAP: (f64, f64) = (0.2, 2.5);

impl Analysis {
    /// What was found, in a few plain sentences.
    pub fn findings(&self) -> Vec<String> {
        self.findings_in(None)
    }

    /// The same, naming the arguments of any language.
    #[doc(hidden)]
    pub fn findings_in(&self, language: Option<Language>) -> Vec<String> {
        let fit = &self.fit;
        let sentences = [
            Some(data(fit)),
            known_values(fit),
            censored(fit),
            Some(mean(fit)),
            unseen(fit),
            dropout(fit),
            Some(spread(fit)),
            tails(fit),
            components(fit),
            entangled(fit),
            roughness(fit),
            confounded(fit),
            self.outlying(),
            comparison(fit).filter(|_| fit.comparison.iter().any(|it| it.likelihood_is_better)),
        ];
        let drafts = words::answers(fit)
            .into_iter()
            .chain(sentences.into_iter().flatten());
        drafts.map(|draft| worded(&draft, language)).collect()
    }

    fn outlying(&self) -> Option<String> {
        let (first, rest) = self.outliers().split_first()?;
        Some(match rest.len() {
            0 => format!("Subject {:?} stands far from the rest.", first.id),
            others => format!(
                "Subject {:?} and {} stand far from the rest.",
                first.id,
                count(others, "other")
            ),
        })
    }
}

fn data(fit: &StoredFit) -> String {
    format!(
        "The data are {} of {} on {}, at times from {}.",
        count(fit.observations, "observation"),
        fit.value_label(),
        count(fit.curves, "subject"),
        fit.input.span(fit.domain())
    )
}

fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values
        .into_iter()
        .minmax()
        .into_option()
        .unwrap_or_default()
}

pub fn known_values(fit: &StoredFit) -> Option<String> {
    let known = fit.known_values.iter().take(KNOWN_VALUES_NAMED);
    let mut named = known.map(|&(time, value)| {
        format!(
            "{} {}",
            fit.transform.as_read(value),
            when(fit, (time, time))
        )
    });
    let named = named.join(", and ");
    let others = match fit.known_values.len() {
        0 => return None,
        1..=KNOWN_VALUES_NAMED => String::new(),
        all => format!(
            ", and they agree at {} too",
            count(all - KNOWN_VALUES_NAMED, "other time")
        ),
    };
    Some(format!(
        "Every subject has the value {named}{others}. That is taken as known, so the variance and the noise are zero there."
    ))
}

pub fn censored(fit: &StoredFit) -> Option<String> {
    let sides = [(fit.censored_below, "below"), (fit.censored_above, "above")];
    let mut counts = sides.into_iter().filter_map(|(values, side)| {
        Some(format!(
            "{} at or {side} a limit",
            values.filter(|&values| values > 0)?
        ))
    });
    (fit.censored() > 0).then(|| {
        format!(
            "Of the values, {} are censored: {}. The estimates are of the values as they would be without a limit.",
            percent(fit.censored() as f64 / fit.observations as f64),
            counts.join(", and ")
        )
    })
}

pub fn tails(fit: &StoredFit) -> Option<String> {
    let tails = fit.tails?;
    let law = |freedom: f64| {
        format!(
            "Student's t on {} degrees of freedom",
            significant(freedom, 2)
        )
    };
    let parts = [
        tails
            .subject_df
            .map(|freedom| format!("some subjects vary more than others ({})", law(freedom))),
        tails
            .noise_df
            .map(|freedom| format!("the noise has occasional large errors ({})", law(freedom))),
    ];
    let parts = parts.into_iter().flatten().join(", and ");
    (!parts.is_empty()).then(|| {
        format!("The tails are heavy: {parts}. The estimates and intervals allow for that.")
    })
}

pub fn dropout(fit: &StoredFit) -> Option<String> {
    let dropout = fit.dropout.as_ref()?;
    let late = fit
        .grid
        .partition_point(|&time| time <= dropout.late_from)
        .saturating_sub(1);
    let time = fit.grid[late];
    let leaving = format!(
        "Subjects leave early: {} of the {} remain {}",
        dropout.remaining.get(late)?,
        fit.curves,
        about_when(fit, (time, time))
    );
    if !dropout.depends_on_values {
        return Some(format!(
            "{leaving}, with no clear sign that leaving depends on their values."
        ));
    }
    let (leavers, stayers) = if dropout.z > 0.0 {
        ("high", "lower")
    } else {
        ("low", "higher")
    };
    let shown = telling_apart(fit.value_range?);
    let averages = format!(
        "{} the observed values average {}{}, and the fitted mean {}",
        about_when(fit, (dropout.late_from, fit.domain().1)),
        shown(dropout.late_observed),
        if fit.censored() > 0 {
            " with each limit as its value"
        } else {
            ""
        },
        shown(dropout.late_fitted)
    );
    let meaning = match fit.estimator.region() {
        None => format!(
            "The mean stands for all subjects had they stayed, assuming that leaving depends only on what was seen. \
             It departs from the observed means because those who remain lie {stayers}: {averages}."
        ),
        Some(_) => format!(
            "The mean stands only for those who remain, who lie {stayers} than all would: {averages}. \
             For all subjects had they stayed, use {}.",
            Advice::set("estimator", "likelihood")
        ),
    };
    Some(format!(
        "{leaving}, and those with {leavers} values leave sooner (z = {}). {meaning}",
        fixed(dropout.z, 1)
    ))
}

fn mean(fit: &StoredFit) -> String {
    let (first, last) = (fit.mean[0], fit.mean[fit.mean.len() - 1]);
    let (low, high) = extremes(fit.mean.iter().copied());
    let shown = telling_apart((low, high));
    let at = |point: usize| {
        let is_estimated = fit.known_value(fit.grid[point]).is_none();
        let interval = fit
            .intervals()
            .filter(|_| is_estimated)
            .map(|all| &all.mean);
        with_interval(fit, fit.mean[point], interval, point, shown)
    };
    let margin = 0.1 * (high - low);
    let turns = [
        (high > first.max(last) + margin).then(|| format!("as high as {}", shown(high))),
        (low < first.min(last) - margin).then(|| format!("as low as {}", shown(low))),
    ];
    let turns = match turns.into_iter().flatten().join(" and ") {
        none if none.is_empty() => none,
        turns => format!(", and goes {turns} on the way"),
    };
    format!(
        "The mean starts at {} and ends at {}{turns}.",
        at(0),
        at(fit.mean.len() - 1)
    )
}

/// The longest stretch in which nobody was observed, if the visits say little of it.
pub fn unseen(fit: &StoredFit) -> Option<String> {
    let length = |(from, to): &(f64, f64)| to - from;
    let by_length = |a: &(f64, f64), b: &(f64, f64)| length(a).total_cmp(&length(b));
    let own = fit
        .visits
        .iter()
        .flat_map(|times| times.iter().copied().tuple_windows());
    let own = own
        .filter(|gap| length(gap) > 0.0)
        .sorted_by(by_length)
        .collect_vec();
    let times = fit.visits.concat().into_iter().sorted_by(f64::total_cmp);
    let gap = times.tuple_windows().max_by(by_length)?;
    let least =
        (LONG_GAP.0 * length(&fit.domain())).max(LONG_GAP.1 * length(own.get(own.len() / 2)?));
    (fit.model.is_some() && length(&gap) > least).then(|| {
        format!(
            "The design has no visit {}. The estimates there are interpolated, and even their intervals would miss a peak that came and went.",
            about_when(fit, gap)
        )
    })
}

fn spread(fit: &StoredFit) -> String {
    let (low, high) = extremes(
        fit.variance()
            .iter()
            .map(|variance| variance.max(0.0).sqrt()),
    );
    let size = match fit.known_values[..] {
        [] if short(low) == short(high) => format!("of {},", short(high)),
        [] => format!(
            "between {} and {}, depending on the time,",
            short(low),
            short(high)
        ),
        _ => format!("of up to {} where the value is not known,", short(high)),
    };
    format!(
        "Subjects differ from the mean with a standard deviation {size} and measurements add noise of sd {}.",
        with_interval(
            fit,
            fit.noise_sd,
            fit.intervals().map(|all| &all.noise_sd),
            0,
            short
        )
    )
}

fn components(fit: &StoredFit) -> Option<String> {
    let shares = &fit.variance_explained[..fit.components];
    let (low, high) = extremes(fit.eigenfunctions[0].iter().copied());
    let shape = if low < -0.25 * high {
        "sets some times against others"
    } else {
        "sets subjects that lie high against those that lie low"
    };
    let first = format!(
        "The first component {shape}, and explains {} of their variance",
        percent(*shares.first()?)
    );
    Some(match shares.len() {
        1 => format!("{first}."),
        kept => format!(
            "{first}; the first {kept} explain {}.",
            percent(shares.iter().sum())
        ),
    })
}

/// Names the runs of neighbouring components, among those kept, that cannot be told apart.
pub fn entangled(fit: &StoredFit) -> Option<String> {
    let pairs = (1..)
        .zip(&fit.intervals()?.close_to_next)
        .take(fit.components);
    let runs = pairs
        .filter_map(|(order, &close)| close.then_some((order, order + 1)))
        .coalesce(|a, b| {
            if a.1 == b.0 {
                Ok((a.0, b.1))
            } else {
                Err((a, b))
            }
        })
        .map(|(first, last)| {
            format!(
                "{first} {} {last}",
                if last == first + 1 { "and" } else { "to" }
            )
        })
        .join(", and of ");
    (!runs.is_empty()).then(|| {
        format!(
            "The eigenvalues of components {runs} are too close for their eigenfunctions to be told apart, so read those together."
        )
    })
}

/// The verdict of the model's checks.
pub fn checks(fit: &StoredFit) -> Option<String> {
    let parts = fit
        .checks
        .as_ref()?
        .misfits
        .iter()
        .map(|misfit| match misfit.kind {
            MisfitKind::Range | MisfitKind::Mean => "the mean",
            MisfitKind::Variance => "the variance",
            _ => "the correlation between visits",
        });
    let allowance = match fit.has_selective_dropout() {
        true => " once it allows for who leaves",
        false => "",
    };
    Some(match parts.dedup().join(" and in ") {
        none if none.is_empty() => {
            format!(
                "The model shows no clear misfit in its mean, variance or variogram{allowance}."
            )
        }
        parts => format!("The model clearly fails to fit the data in {parts}."),
    })
}

pub fn comparison(fit: &StoredFit) -> Option<String> {
    let scores = fit.comparison.as_ref()?;
    let curves = match scores.subjects {
        all if all == fit.curves => "held-out curves".to_owned(),
        some => format!("held-out curves from a sample of {some} subjects"),
    };
    let figures = format!(
        "{} against {}, with standard error {:.3}",
        fixed(scores.likelihood, 3),
        fixed(scores.smoother, 3),
        scores.standard_error
    );
    Some(if scores.likelihood_is_better {
        format!(
            "The likelihood scores clearly better than the {} on {curves} ({figures}): use {}.",
            fit.estimator,
            Advice::set("estimator", "likelihood")
        )
    } else {
        format!(
            "The likelihood has no clear lead over the {} on {curves} ({figures}).",
            fit.estimator
        )
    })
}
