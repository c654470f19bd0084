//! What all groups share: the mean and the effects, from the sum of their log-likelihoods.

use nalgebra::DVector;

use super::average::Average;
use super::effects::{Scores, Test};
use super::mean::MeanEstimate;
use crate::inference::{Change, MeanError};
use crate::likelihood::fitting::Mean;
use crate::likelihood::panel::NO_MAXIMUM;
use crate::likelihood::problem::MeanProblem;
use crate::likelihood::screened::Screened;
use crate::model::{Group, Member, Stored};
use crate::{Error, Model, Tails};

pub(in crate::likelihood) struct Joint<'a> {
    /// Of all groups.
    pub data: &'a Screened<'a>,
    pub averages: &'a [Average<'a>],
    pub mean: MeanEstimate,
    pub mean_error: MeanError,
    pub tests: Vec<Test>,
    /// The effective number of parameters, in the mean, the covariances and the tails.
    pub parameters: f64,
    pub model: Model,
}

impl<'a> Joint<'a> {
    pub fn new(data: &'a Screened<'a>, averages: &'a [Average<'a>]) -> Result<Self, Error> {
        // Every panel has the same columns.
        let panel = averages[0].panel;
        let own: Vec<_> = (averages.iter().map(|it| it.panel.own(&it.problem()))).collect();
        let problem = MeanProblem::sum(own.iter().map(|one| (1.0, one)));
        let members = averages.iter().flat_map(|average| {
            let share = average.panel.curves as f64 / data.curves.len() as f64;
            average.members().map(move |member| member.times(share))
        });
        let members: Vec<Member> = members.collect();
        let fitted = common_mean(averages, &problem).ok_or(NO_MAXIMUM)?;
        let parameters = fitted.freedom() + averages.iter().map(freedom).sum::<f64>();
        let (mut excess, mut tests) = (None, Vec::new());
        if data.coding.width() > 0 {
            let scores = Scores::new(data, averages, fitted);
            (excess, tests) = (Some(scores.excess()), scores.tests().ok_or(NO_MAXIMUM)?);
        }
        let mean = MeanEstimate::new(panel, &problem, (&members, data.curves.len()), excess)
            .ok_or(NO_MAXIMUM)?;
        let holes: Vec<_> = data.clock.holes().collect();
        let model = panel.model(&mean.coefficients, members, heaviest_tails(averages))?;
        Ok(Self {
            data,
            averages,
            mean_error: mean_error(averages, &mean, tests.is_empty()),
            mean,
            tests,
            parameters,
            model: with_groups(model.with_holes(&holes), averages)?,
        })
    }
}

/// Its penalties start from the geometric mean of the groups', so that their order does not matter.
fn common_mean(averages: &[Average], problem: &MeanProblem) -> Option<Mean> {
    let (panel, of) = (averages[0].panel, |it: &Average| {
        it.shares[0].candidate.mean.penalties.clone()
    });
    let mut penalties = of(&averages[0]);
    for (block, (_, precision)) in penalties.iter_mut().enumerate() {
        let root = |it| of(it)[block].1.powf((averages.len() as f64).recip());
        *precision = averages.iter().map(root).product();
    }
    let mean = Mean::of(panel, problem.clone(), &penalties)?;
    Some(mean.relearn(&panel.pilot.coordinates)?.0)
}

fn freedom(average: &Average) -> f64 {
    let tails = average.ensemble.tails.iter();
    let tails = tails.flat_map(|it| it.subject_df.into_iter().chain(it.noise_df));
    let each = average
        .shares
        .iter()
        .map(|share| share.weight * share.candidate.freedom(0..share.parameters.len()));
    each.sum::<f64>() + tails.count() as f64
}

fn heaviest_tails(averages: &[Average]) -> Option<Tails> {
    let weight = |tails: &Tails| {
        tails
            .subject_df
            .iter()
            .chain(&tails.noise_df)
            .map(|df| df.recip())
            .sum::<f64>()
    };
    let all = averages.iter().filter_map(|it| it.ensemble.tails);
    all.max_by(|a, b| weight(a).total_cmp(&weight(b)))
}

fn with_groups(model: Model, averages: &[Average]) -> Result<Model, Error> {
    if averages[0].panel.others.is_none() {
        return Ok(model);
    }
    let group = |average: &Average| Group {
        members: average.members().collect(),
        tails: average.ensemble.tails,
    };
    let groups = averages.iter().map(group).collect();
    Stored {
        groups,
        ..model.stored
    }
    .try_into()
}

/// The errors of effects already allow for the other candidates, and those of a mean alone do not.
fn mean_error(averages: &[Average], mean: &MeanEstimate, is_alone: bool) -> MeanError {
    let panel = averages[0].panel;
    let between = averages.iter().filter(|_| is_alone).flat_map(|average| {
        let credible = average.ensemble.credible().into_iter();
        credible.map(|(weight, candidate)| average.departure(candidate) * weight.sqrt())
    });
    let change = |error: DVector<f64>| Change {
        mean: error.as_slice()[..panel.blocks.splines()].to_vec(),
        effects: panel.effects(error.as_slice()),
    };
    let within = mean.errors.column_iter().map(DVector::from);
    MeanError {
        sources: within.chain(between).map(change).collect(),
        holes: panel.data.clock.holes().collect(),
    }
}
