//! Which structures are fitted, and what weight each gets.
//!
//! The search changes one part of the best model at a time, until no change helps. It then does
//! the same among the models that differ from the best on whether there is a rough part, so that
//! the two answers are compared fairly.

use super::candidate::Candidate;
use super::newton::{BREAKDOWN, Task};
use super::settle::Settled;
use super::start::{FIRST, Start};
use crate::model::layout::{Rough, Structure};
use crate::model::state::MOST_FACTORS;
use crate::tuning::{
    BEYOND_DOUBT, CAUTION, FRACTIONAL_LEAD, HOPELESS, PLAUSIBLE, PROMISING_FACTOR,
};
use crate::{Error, Tails};

/// A second start. Where a line explains the curves exactly, the other parts compete with it for
/// the same shape, and the climb stalls on the ridge between them.
const PLAINEST: Structure = Structure {
    local: false,
    rough: Rough::Absent,
    ..FIRST
};

pub(in crate::likelihood) struct Ensemble {
    pub candidates: Vec<Candidate>,
    pub tails: Option<Tails>,
    /// Whether the sites of the limits came to rest.
    pub settled: bool,
}

impl Ensemble {
    /// Where tails are heavy, models are compared with each subject and value at the weight that it
    /// deserves. Those that matter are then fitted with equal weights, because weights would draw
    /// the mean and the covariance of skewed values towards those of a typical subject.
    pub fn search(
        settled: &Settled,
        on_step: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let panel = settled.weighted.as_ref().unwrap_or(&settled.panel);
        let task = Task { panel, on_step };
        let first = match settled.weighted {
            Some(_) => task.resume(&settled.first)?,
            None => settled.first.clone(),
        };
        let stalled = !first.converged;
        let mut search = Search {
            task,
            candidates: vec![first],
            tried: vec![FIRST],
        };
        if stalled {
            search.tried.push(PLAINEST);
            let plainest = task.climb(Start::fresh(panel, PLAINEST), f64::MIN)?;
            search.candidates.extend(plainest);
        }
        while search.improve(None)?
            || search.look_further()?
            || search.contest()?
            || search.revert()?
            || search.free_hurst()?
        {}
        if settled.weighted.is_some() {
            search.refit(Task {
                panel: &settled.panel,
                on_step,
            })?;
        }
        Ok(Self {
            tails: settled.tails_under(&search.candidates[search.best(None).ok_or(BREAKDOWN)?])?,
            settled: settled.converged,
            candidates: search.candidates,
        })
    }

    /// The candidates that matter, heaviest first, with weights that sum to one.
    pub fn weighted(&self) -> Vec<(f64, &Candidate)> {
        weights(self.candidates.iter(), Candidate::merit)
    }

    /// The same with no margin taken off factors. One that is too unsure to use may still be there,
    /// and intervals must allow for it.
    pub fn credible(&self) -> Vec<(f64, &Candidate)> {
        weights(self.candidates.iter(), |candidate| {
            candidate.merit() + candidate.margin
        })
    }
}

/// Weights from log probabilities, heaviest first. A weight falls to zero without a jump, so that
/// rounding cannot decide whether a model counts.
pub(in crate::likelihood) fn weights<'a, T>(
    models: impl Iterator<Item = &'a T> + Clone,
    merit: fn(&T) -> f64,
) -> Vec<(f64, &'a T)> {
    let top = models.clone().map(merit).fold(f64::MIN, f64::max);
    let weight = |model| (CAUTION * (merit(model) - top)).exp() - (-CAUTION * HOPELESS).exp();
    let all = models.map(|model| (weight(model), model));
    let mut weighted: Vec<_> = all.filter(|(weight, _)| *weight > 0.0).collect();
    let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
    weighted.iter_mut().for_each(|(weight, _)| *weight /= total);
    weighted.sort_by(|a, b| b.0.total_cmp(&a.0));
    weighted
}

struct Search<'a> {
    task: Task<'a>,
    candidates: Vec<Candidate>,
    tried: Vec<Structure>,
}

/// Rough models, smooth ones, or all.
type Family = Option<bool>;

fn belongs(structure: Structure, family: Family) -> bool {
    family.is_none_or(|rough| rough == (structure.rough != Rough::Absent))
}

pub(in crate::likelihood) fn best_merit(candidates: &[Candidate], family: Family) -> f64 {
    let members = (candidates.iter()).filter(|one| belongs(one.layout.structure, family));
    members.map(Candidate::merit).fold(f64::MIN, f64::max)
}

impl Search<'_> {
    /// The candidate to go on from.
    fn best(&self, family: Family) -> Option<usize> {
        let standing = |one: &Candidate| {
            one.merit() - FRACTIONAL_LEAD * f64::from(one.layout.fractional.is_some())
        };
        let all = self.candidates.iter().enumerate();
        let members = all.filter(|(_, one)| belongs(one.layout.structure, family));
        let best = members.max_by(|a, b| standing(a.1).total_cmp(&standing(b.1)));
        best.map(|(index, _)| index)
    }

    fn top(&self, family: Family) -> f64 {
        best_merit(&self.candidates, family)
    }

    /// The evidence below which a structure is of no use. The Hurst index needs one fractional model.
    fn worthwhile(&self, structure: Structure) -> f64 {
        let has_index = || (self.candidates.iter()).any(|it| it.layout.fractional.is_some());
        if structure.rough == Rough::Fractional && !has_index() {
            return f64::MIN;
        }
        let kin = self.top(Some(structure.rough != Rough::Absent));
        kin.max(self.top(None) - BEYOND_DOUBT) - HOPELESS + structure.cost()
    }

    /// Fits the first of `structures` that is new, starting from `parent`. False if none is.
    fn try_one(
        &mut self,
        parent: usize,
        structures: impl IntoIterator<Item = Structure>,
    ) -> Result<bool, Error> {
        let Some(structure) = structures
            .into_iter()
            .find(|structure| !self.tried.contains(structure))
        else {
            return Ok(false);
        };
        self.tried.push(structure);
        let worthwhile = self.worthwhile(structure);
        let (parent, panel) = (&self.candidates[parent], self.task.panel);
        let start = Start::from(parent, panel, structure);
        if let Some(mut found) = self.task.climb(start, worthwhile + parent.margin)? {
            found.margin = parent.margin;
            if structure.factors > parent.layout.structure.factors {
                found.margin += found.error_of_gain(parent, panel);
            }
            self.candidates.push(found);
        }
        Ok(true)
    }

    fn improve(&mut self, family: Family) -> Result<bool, Error> {
        let Some(best) = self.best(family) else {
            return Ok(false);
        };
        let neighbours = neighbours(
            self.candidates[best].layout.structure,
            self.task.panel.bases.clock.is_some(),
        );
        self.try_one(
            best,
            neighbours.filter(|&structure| belongs(structure, family)),
        )
    }

    /// Adds a second factor where the first was promising.
    fn look_further(&mut self) -> Result<bool, Error> {
        let Some(best) = self.best(None).map(|best| &self.candidates[best]) else {
            return Ok(false);
        };
        let one_more = with_factor(best.layout.structure);
        let promising = |candidate: &Candidate| {
            let rise = candidate.mean.value - best.mean.value;
            Some(candidate.layout.structure) == one_more && rise > PROMISING_FACTOR
        };
        match self.candidates.iter().position(promising) {
            Some(parent) => self.try_one(parent, one_more.and_then(with_factor)),
            None => Ok(false),
        }
    }

    /// Fits each candidate that an estimate or an interval will use to another panel. They keep
    /// their evidence.
    fn refit(&mut self, task: Task) -> Result<(), Error> {
        let (top, rough) = (self.top(None), self.top(Some(true)));
        for old in &mut self.candidates {
            if old.merit() + old.margin > top - HOPELESS
                || (old.is_rough() && old.merit() > rough - PLAUSIBLE)
            {
                let new = task.resume(old)?;
                *old = Candidate {
                    evidence: old.evidence,
                    log_likelihood: old.log_likelihood,
                    margin: old.margin,
                    steps: old.steps + new.steps,
                    ..new
                };
            }
        }
        Ok(())
    }

    /// Local variation may only have stood in for a rough part that reverts.
    fn revert(&mut self) -> Result<bool, Error> {
        let Some((best, structure)) = self.best_rough_as(Rough::Drifting) else {
            return Ok(false);
        };
        self.try_one(best, [without_local(structure)])
    }

    /// Or for one with a smoother index.
    fn free_hurst(&mut self) -> Result<bool, Error> {
        let Some((best, structure)) = self.best_rough_as(Rough::Fractional) else {
            return Ok(false);
        };
        self.try_one(best, [structure, without_local(structure)])
    }

    fn best_rough_as(&self, rough: Rough) -> Option<(usize, Structure)> {
        let best = self.best(Some(true))?;
        let structure = self.candidates[best].layout.structure;
        Some((best, Structure { rough, ..structure }))
    }

    fn contest(&mut self) -> Result<bool, Error> {
        let other = self
            .best(None)
            .map(|best| !self.candidates[best].is_rough());
        Ok(self.top(other) > self.top(None) - BEYOND_DOUBT && self.improve(other)?)
    }
}

fn without_local(structure: Structure) -> Structure {
    Structure {
        local: false,
        on_the_clock: false,
        fans_out: false,
        ..structure
    }
}

fn with_factor(structure: Structure) -> Option<Structure> {
    let factors = structure.factors + 1;
    (structure.lines + factors <= MOST_FACTORS).then_some(Structure {
        factors,
        ..structure
    })
}

/// The structures that differ in one part, likeliest first: one factor is often followed by another.
fn neighbours(structure: Structure, has_clock: bool) -> impl Iterator<Item = Structure> {
    let Structure {
        local,
        rough,
        lines,
        factors,
        on_the_clock,
        fans_out,
    } = structure;
    let with_rough = |rough| Some(Structure { rough, ..structure });
    // Local variation is what could stand in for a rough part.
    let smooth = Structure {
        rough: Rough::Absent,
        local: local || rough != Rough::Absent,
        ..structure
    };
    let toggled = Structure {
        local: !local,
        ..without_local(structure)
    };
    let retimed = Structure {
        local: true,
        on_the_clock: !on_the_clock,
        ..structure
    };
    [
        with_factor(structure).filter(|_| factors > 0),
        Some(retimed).filter(|_| has_clock),
        Some(smooth),
        Some(toggled),
        (local && rough == Rough::Absent).then_some(Structure {
            fans_out: !fans_out,
            ..structure
        }),
        with_rough(Rough::Brownian),
        with_rough(Rough::Drifting),
        (lines < 2 && factors == 0).then_some(Structure {
            lines: lines + 1,
            ..structure
        }),
        with_factor(structure),
    ]
    .into_iter()
    .flatten()
}
