//! Settles what every model of the search shares: the mean's knots, the tails, and the sites that
//! stand in for wrong values and limits. Fitting the first model and renewing the sites take turns,
//! as in expectation propagation with its parameters at their mode (Rasmussen and Williams, 2006).

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::detail::resolve_mean;
use super::newton::{BREAKDOWN, Task};
use super::start::Start;
use super::suspects::first_treatments;
use super::tails::{FittedTails, fit_tails};
use crate::likelihood::chunk::Treatment;
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::likelihood::screened::Screened;
use crate::likelihood::solver::{Innovation, Point};
use crate::model::tails::{TailChoice, Tails};
use crate::predict::{Posterior, Robust, SUSPECT};
use crate::tuning::MOST_WRONG;
use crate::{Censoring, Curve, Error, Model};

/// Values may come and go on the edge of being wrong, so the passes that look for them are few.
const MOST_PASSES: usize = 6;
/// The first finds each group's variance, and the second weighs the others by theirs.
const GROUP_ROUNDS: usize = 2;
const MOST_LIMIT_ROUNDS: usize = 60;
/// After so many the penalties are held, since they can swing between two values for ever.
const LEARNING_ROUNDS: usize = 6;
/// The sites of limits have settled when they move the fit by this little, as a log-likelihood.
const SETTLED: f64 = 0.01;

/// A value this many standard deviations off may have bent the fit, however many others there are.
const GROSS: f64 = 10.0;

/// A subject, and a position in its curve.
type Place = (usize, usize);

pub(in crate::likelihood) struct Settled<'a> {
    /// Every value that is not wrong counts alike in it.
    pub panel: Panel<'a>,
    pub first: Candidate,
    /// `None` if they are not allowed for.
    pub tails: Option<Tails>,
    /// Where tails are heavy, the panel in which each subject and value has the weight that it deserves.
    pub weighted: Option<Panel<'a>>,
    /// Whether the sites of the limits came to rest.
    pub converged: bool,
    choice: TailChoice,
    treatments: Vec<Treatment>,
}

impl<'a> Settled<'a> {
    /// One for each of `groups`, or else one for all the data.
    pub fn all(
        data: &'a Screened<'a>,
        groups: &'a [Screened<'a>],
        choice: TailChoice,
        on_step: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Vec<Self>, Error> {
        let treatments = first_treatments(data, choice != TailChoice::Normal)?;
        let (panel, first) = resolve_mean(data, &treatments, None, on_step)?;
        let unsettled = |panel, first, treatments| Self {
            panel,
            first,
            tails: None,
            weighted: None,
            converged: true,
            choice,
            treatments,
        };
        if groups.is_empty() {
            return Ok(vec![unsettled(panel, first, treatments).settle(on_step)?]);
        }
        let of_group = |(group, own): (usize, &'a Screened<'a>)| {
            let all = data.curves.iter().zip(&treatments);
            let members = all.filter(|(curve, _)| curve.group() == Some(group));
            let treatments: Vec<Treatment> = members.map(|(_, it)| it.clone()).collect();
            let panel = panel.of(own, &treatments, false)?;
            Ok(unsettled(panel, first.clone(), treatments))
        };
        let mut all: Vec<Self> =
            (groups.iter().enumerate().map(of_group)).collect::<Result<_, Error>>()?;
        // Groups share only the mean, so each is fitted given what the others say of that. All move
        // at once, so that their order does not matter.
        for _ in 0..GROUP_ROUNDS {
            let problems: Vec<MeanProblem> = all.iter().map(Self::own_problem).collect();
            for (group, one) in all.iter_mut().enumerate() {
                let others =
                    (problems.iter().enumerate()).map(|(k, it)| (f64::from(k != group), it));
                one.panel.others = Some(MeanProblem::sum(others));
                one.refit(on_step)?;
            }
        }
        all.into_iter().map(|one| one.settle(on_step)).collect()
    }

    fn own_problem(&self) -> MeanProblem {
        let point = Point::new(
            &self.panel,
            &self.first.layout,
            self.first.parameters.as_slice(),
        );
        self.panel.own(&point.mean_problem())
    }

    fn refit(&mut self, on_step: &dyn Fn() -> Result<(), Error>) -> Result<(), Error> {
        let panel = &self.panel;
        self.first = Task { panel, on_step }.resume(&self.first)?;
        Ok(())
    }

    fn settle(mut self, on_step: &dyn Fn() -> Result<(), Error>) -> Result<Self, Error> {
        let data = self.panel.data;
        let has_limits = data.curves.iter().any(|it| !it.censoring().is_empty());
        for pass in 1..=MOST_PASSES {
            if has_limits {
                self.settle_limits(on_step)?;
            }
            let innovations = self.innovations(&self.first)?;
            let fitted = self.fit_tails(&innovations);
            self.tails = fitted.as_ref().map(|fitted| fitted.best);
            // Heavy tails could excuse values that have already inflated the variances. So at first
            // the normal law is the judge, and a fit without them gives them a second hearing.
            let judge = fitted.map(|it| if pass == 1 { it.normal } else { it.best });
            let limit = judge.map_or(f64::MAX, |tails| SUSPECT * tails.typical.min(1.0).sqrt());
            let is_far = |subject: usize| {
                innovations[subject]
                    .iter()
                    .any(|one| one.value.abs() > limit)
            };
            let treatments = self.treat(judge, is_far)?;
            let is_same = self.left_out(&treatments) == self.left_out(&self.treatments);
            if is_same && (pass > 1 || judge == self.tails && !has_limits) || pass == MOST_PASSES {
                break;
            }
            if is_same && !has_limits {
                continue;
            }
            let is_gross = |one: &Innovation| one.is_exact && one.value.abs() > GROSS;
            let is_safe = data.is_steady() && !innovations.iter().flatten().any(is_gross);
            drop(innovations);
            self.treatments = treatments;
            if self.panel.others.is_some() {
                // Groups must keep the knots that they share.
                self.panel.renew(&self.treatments)?;
                self.refit(on_step)?;
            } else {
                drop(self.panel);
                let earlier = is_safe.then_some(&self.first);
                (self.panel, self.first) = resolve_mean(data, &self.treatments, earlier, on_step)?;
            }
        }
        if self.tails.is_some_and(Tails::are_heavy) {
            self.weighted = Some(
                self.panel
                    .of(data, &self.treat(self.tails, |_| true)?, true)?,
            );
        }
        Ok(self)
    }

    /// The tails once more, under the best model of the search.
    pub fn tails_under(&self, best: &Candidate) -> Result<Option<Tails>, Error> {
        let tails = match self.weighted {
            Some(_) => self
                .fit_tails(&self.innovations(best)?)
                .map(|fitted| fitted.best),
            None => self.tails,
        };
        // Without scales of their own, subjects have the variance that the model gives them.
        Ok(tails.map(|tails| Tails {
            typical: tails.subject_df.map_or(1.0, |_| tails.typical),
            ..tails
        }))
    }

    fn fit_tails(&self, innovations: &[Vec<Innovation>]) -> Option<FittedTails> {
        let FittedTails { best, normal } =
            (self.choice != TailChoice::Normal).then(|| fit_tails(innovations, self.choice))?;
        let [best, normal] = [best, normal].map(|tails| self.with_wrong_values(tails));
        Some(FittedTails { best, normal })
    }

    fn with_wrong_values(&self, tails: Tails) -> Tails {
        let share =
            (self.left_out(&self.treatments).len() + 1) as f64 / self.panel.data.times.len() as f64;
        Tails {
            wrong_share: share.min(MOST_WRONG),
            ..tails
        }
    }

    /// The values that have no weight.
    fn left_out(&self, treatments: &[Treatment]) -> Vec<Place> {
        let mut places = Vec::new();
        for (subject, (curve, treatment)) in
            self.panel.data.curves.iter().zip(treatments).enumerate()
        {
            let sites = treatment
                .iter()
                .flat_map(|treatment| treatment.0.iter().enumerate());
            let out = sites.filter(|&(index, site)| {
                !site.is_exact() && curve.censoring_at(index) == Censoring::Exact
            });
            places.extend(out.map(|(index, _)| (subject, index)));
        }
        places
    }

    /// A value that was left out comes last in its subject, since all the others foretell it.
    fn innovations(&self, candidate: &Candidate) -> Result<Vec<Vec<Innovation>>, Error> {
        let mut innovations = candidate.innovations(&self.panel);
        let model = self.model(candidate, None)?;
        for places in self.left_out(&self.treatments).chunk_by(|a, b| a.0 == b.0) {
            let subject = places[0].0;
            let (curve, sites) = (
                &self.panel.data.curves[subject],
                self.treatments[subject].iter(),
            );
            let sites = sites.flat_map(|treatment| treatment.0.clone()).collect();
            let cavities = Posterior::new(&model, curve, sites)?.cavities();
            for &(_, index) in places {
                let (cavity, skipped) = (cavities[index], innovations[subject][index]);
                innovations[subject].push(Innovation {
                    value: (curve.values()[index] - cavity.expected)
                        / (cavity.curve + cavity.noise).sqrt(),
                    noise_share: cavity.noise / (cavity.curve + cavity.noise),
                    is_exact: true,
                    ..skipped
                });
            }
        }
        Ok(innovations)
    }

    fn model(&self, candidate: &Candidate, tails: Option<Tails>) -> Result<Arc<Model>, Error> {
        let Panel { blocks, pilot, .. } = &self.panel;
        let mean = &blocks.shapes * (&pilot.coordinates + &candidate.mean.shift);
        let member = candidate.member(&self.panel, &candidate.parameters);
        self.panel.model(&mean, vec![member], tails).map(Arc::new)
    }

    fn settle_limits(&mut self, on_step: &dyn Fn() -> Result<(), Error>) -> Result<(), Error> {
        let at_first =
            (self.choice != TailChoice::Normal).then(|| self.with_wrong_values(Tails::NORMAL));
        let tails = self.tails.or(at_first);
        for round in 0..MOST_LIMIT_ROUNDS {
            self.treatments = self.treat(tails, |_| false)?;
            self.panel.renew(&self.treatments)?;
            let task = Task {
                panel: &self.panel,
                on_step,
            };
            let mut start = Start::from(&self.first, &self.panel, self.first.layout.structure);
            start.learns = round < LEARNING_ROUNDS;
            let again = task.climb(start, f64::MIN)?.ok_or(BREAKDOWN)?;
            self.converged = again.distance_from(&self.first) < SETTLED;
            self.first = again;
            if self.converged {
                break;
            }
        }
        Ok(())
    }

    /// Renews the subjects that have a treatment or are `chosen`.
    fn treat(
        &self,
        tails: Option<Tails>,
        chosen: impl Fn(usize) -> bool + Sync,
    ) -> Result<Vec<Treatment>, Error> {
        let model = self.model(&self.first, tails)?;
        let treat = |(subject, curve): (usize, &Cow<Curve>)| {
            if self.treatments[subject].is_none() && !chosen(subject) {
                return Ok(None);
            }
            let Robust {
                posterior, scale, ..
            } = Robust::new(&model, curve)?;
            Ok(Some(Box::new((posterior.sites, scale.variance.sqrt()))))
        };
        self.panel
            .data
            .curves
            .par_iter()
            .with_min_len(256)
            .enumerate()
            .map(treat)
            .collect()
    }
}
