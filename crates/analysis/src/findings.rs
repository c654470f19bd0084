//! What was found, in a few plain sentences.

use itertools::Itertools;
use roughcov_base::advice::{Advice, Language, worded};
use roughcov_base::text::{count, significant};
use roughcov_estimator::Verdict;

use crate::analysis::Analysis;
use crate::stored::StoredFit;
use crate::wording::{percent, short, with_interval};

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
            Some(mean(fit)),
            Some(spread(fit)),
            components(fit),
            entangled(fit),
            roughness(fit),
            self.outlying(),
            comparison(fit).filter(|_| fit.comparison.iter().any(|it| it.likelihood_is_better)),
        ];
        let drafts = sentences.into_iter().flatten();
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

fn mean(fit: &StoredFit) -> String {
    let (first, last) = (fit.mean[0], fit.mean[fit.mean.len() - 1]);
    let (low, high) = extremes(fit.mean.iter().copied());
    // Enough digits to show the change in a mean that lies far from zero.
    let extra = (low.abs().max(high.abs()) / (high - low))
        .log10()
        .clamp(0.0, 6.0);
    let shown = |value| significant(value, 3 + extra as usize);
    let interval = fit.intervals().map(|all| &all.mean);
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
        with_interval(first, interval, 0, shown),
        with_interval(last, interval, fit.mean.len() - 1, shown)
    )
}

fn spread(fit: &StoredFit) -> String {
    let (low, high) = extremes(
        fit.variance()
            .iter()
            .map(|variance| variance.max(0.0).sqrt()),
    );
    format!(
        "Subjects differ from it with a standard deviation between {} and {}, depending on the time, and measurements add noise of sd {}.",
        short(low),
        short(high),
        with_interval(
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

pub fn roughness(fit: &StoredFit) -> Option<String> {
    let roughness = fit.roughness?;
    let (share, bound) = (
        percent(roughness.rough_share),
        percent(roughness.rough_share_upper),
    );
    let evidence = format!("log Bayes factor {:.1}", roughness.log_bayes_factor);
    Some(match roughness.verdict {
        Verdict::Rough => format!(
            "The paths are rough ({evidence}): the rough part has about {share} of the variance, and at most {bound}."
        ),
        Verdict::Smooth => format!(
            "The paths are smooth ({evidence}): a rough part could have at most {bound} of the variance."
        ),
        Verdict::Undecided => format!(
            "Roughness is undecided ({evidence}): a rough part could have up to {bound} of the variance. More visits for each subject would help most."
        ),
    })
}

pub fn comparison(fit: &StoredFit) -> Option<String> {
    let scores = fit.comparison.as_ref()?;
    let curves = match scores.subjects {
        all if all == fit.curves => "held-out curves".to_owned(),
        some => format!("held-out curves from a sample of {some} subjects"),
    };
    let figures = format!(
        "{:.3} against {:.3}, with standard error {:.3}",
        scores.likelihood, scores.smoother, scores.standard_error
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
