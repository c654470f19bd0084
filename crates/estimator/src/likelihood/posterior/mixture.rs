//! The covariance of some groups together: C = the sum of n_g C_g / n.

use super::average::Average;
use super::joint::Joint;
use crate::Model;
use crate::inference::Variances;
use crate::likelihood::screened::Screened;

/// One group, or all subjects.
pub(in crate::likelihood) struct Mixture<'a> {
    pub joint: &'a Joint<'a>,
    averages: &'a [Average<'a>],
    pub data: &'a Screened<'a>,
    pub model: &'a Model,
    pub variances: Variances,
}

impl<'a> Mixture<'a> {
    /// All subjects.
    pub fn whole(joint: &'a Joint<'a>) -> Self {
        Self::new(joint, joint.averages, joint.data, &joint.model)
    }

    /// Each group, if there are any.
    pub fn of_each_group(joint: &'a Joint<'a>) -> impl Iterator<Item = Self> {
        let each = joint.averages.chunks(1).enumerate();
        each.filter_map(|(group, own)| {
            let model = joint.model.group(group)?;
            Some(Self::new(joint, own, own[0].panel.data, model))
        })
    }

    fn new(
        joint: &'a Joint<'a>,
        averages: &'a [Average<'a>],
        data: &'a Screened<'a>,
        model: &'a Model,
    ) -> Self {
        let mut this = Self {
            variances: averages[0].variances(model),
            joint,
            averages,
            data,
            model,
        };
        if averages.len() > 1 {
            this.variances.noise = this.sum(|average, model| average.noise(model));
        }
        this
    }

    /// Each group's share of the subjects, its candidates and its model.
    pub fn groups(&self) -> impl Iterator<Item = (f64, &'a Average<'a>, &'a Model)> + Clone {
        self.averages.iter().enumerate().map(|(group, average)| {
            let share = average.panel.curves as f64 / self.data.curves.len() as f64;
            (
                share,
                average,
                self.model.group(group).unwrap_or(self.model),
            )
        })
    }

    /// The average over the subjects of something that each group has.
    pub fn sum(&self, of: impl Fn(&Average, &Model) -> f64) -> f64 {
        self.groups()
            .map(|(share, average, model)| share * of(average, model))
            .sum()
    }
}
