//! Whom and when a table of targets asks about.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::as_written;
use roughcov_data::{Covariate, Target};
use roughcov_estimator::{Contrast, Curve};

use crate::effects::factors::unseen;
use crate::given::Given;
use crate::observations::in_group;
use crate::stored::StoredFit;

/// The rows of one subject.
pub struct Wanted<'a> {
    pub id: &'a str,
    /// It has no observations if the subject is unknown.
    pub curve: Cow<'a, Curve>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub position: usize,
    /// On the clock of the fit.
    pub time: f64,
    /// The formula's columns.
    pub covariates: Vec<f64>,
    /// The variables that the table states.
    pub stated: Vec<Option<f64>>,
}

impl Row {
    /// Its mean, with the degrees of freedom of the smallest group that it names.
    pub fn contrast(&self, fit: &StoredFit) -> Result<Contrast> {
        let model = fit.model_for("errors of the mean")?;
        let overall = Contrast::overall(model, fit.curves);
        let factors = fit.covariates.iter().flat_map(|all| all.factors());
        let named = factors.filter_map(|(_, groups)| {
            Some(&groups.get(self.stated[groups[0].variable]? as usize)?.mean)
        });
        let least = named.min_by(|a, b| a.df().total_cmp(&b.df()));
        Ok(least.unwrap_or(&overall).moved(model, &self.covariates)?)
    }
}

impl Given<'_> {
    /// In order of first appearance. `cells` are the covariates of the targets, whose source is `table`.
    pub(super) fn wanted<'a>(
        &'a self,
        targets: &'a [Target],
        cells: &[Covariate],
        table: &str,
    ) -> Result<Vec<Wanted<'a>>> {
        let (fit, subjects) = (&self.analysis.fit, self.subjects());
        let known: HashMap<&str, usize> =
            subjects.ids.iter().map(String::as_str).zip(0..).collect();
        let columns = fit
            .coding()
            .map_or(Ok(Vec::new()), |it| it.read(cells, table))?;
        let groups = fit
            .variance_factor()
            .map_or(Ok(Vec::new()), |it| it.read(cells, table))?;
        let (mut all, mut places) = (Vec::<Wanted>::new(), HashMap::new());
        for (position, target) in targets.iter().enumerate() {
            let (id, cell) = (target.id.as_str(), |column: &Vec<Option<f64>>| {
                column.get(position).copied().flatten()
            });
            let (own, origin) = match known.get(id) {
                Some(&subject) => (Some(&subjects.curves[subject]), subjects.origins[subject]),
                None if fit.input.from_first_visit && !self.is_population => {
                    return Err(bad_input!(
                        "the fit counts time from each subject's first visit, but {} has none for {id:?}",
                        self.source
                    ));
                }
                None => (None, 0.0),
            };
            let own = own.filter(|curve| !curve.is_empty());
            let group = own.map_or(cell(&groups).map(|it| it as usize), Curve::group);
            let place = *places.entry((id, group)).or_insert_with(|| {
                let curve = own.map_or_else(
                    || Cow::Owned(in_group(Curve::default(), group)),
                    Cow::Borrowed,
                );
                all.push(Wanted {
                    id,
                    curve,
                    rows: Vec::new(),
                });
                all.len() - 1
            });
            let stated = columns.iter().map(cell).collect_vec();
            let covariates = match fit.coding().zip(fit.model.as_ref()) {
                None => Vec::new(),
                Some((coding, model)) if self.is_population => {
                    let mut all = coding.variables.iter().zip(&stated);
                    if let Some((coded, _)) = all.find(|(it, value)| it.varies && value.is_none()) {
                        return Err(bad_input!(
                            "{table}, {}: a prediction needs {:?} in this table, since it changes within subjects; estimates of centiles take it as it was at each time",
                            target.place,
                            coded.variable.column
                        ));
                    }
                    coding.averaged(&stated, model.average_covariates())
                }
                Some((coding, _)) => (coding.completed(stated.iter().copied(), &all[place].curve))
                    .map_err(|problem| bad_input!("{table}, {}: {problem}", target.place))?,
            };
            let time = self.on_clock(target, origin, table)?;
            all[place].rows.push(Row {
                position,
                time,
                covariates,
                stated,
            });
        }
        Ok(all)
    }

    /// Warns where the covariates of the targets go beyond what was seen.
    pub(super) fn about_covariates(&self, wanted: &[Wanted<'_>], table: &str) -> Vec<String> {
        let fit = &self.analysis.fit;
        let Some(all) = &fit.covariates else {
            return Vec::new();
        };
        let (coding, rows) = (&all.coding, wanted.iter().flat_map(|it| &it.rows));
        let stating = rows
            .clone()
            .filter(|it| it.stated.iter().any(Option::is_some));
        let mut warnings = coding.extrapolations(stating.map(|it| &it.covariates[..]), table);
        for group in all.groups.iter().filter(|it| coding.is_curve(it.variable)) {
            let coded = &coding.variables[group.variable];
            let level = coded.level(&group.level).ok().map(|it| it as f64);
            let is_in = |row: &&Row| match self.is_population {
                true => row.stated[group.variable] == level,
                false => Some(coding.values(&row.covariates)[group.variable]) == level,
            };
            let times = rows.clone().filter(is_in).map(|row| row.time).collect_vec();
            let called = format!("{} {:?}", coded.name(), group.level);
            warnings.extend(unseen(fit, group, &called, &times));
        }
        let contradiction = |subject: &Wanted<'_>| {
            let own = coding.history(&subject.curve).into_iter().next()?;
            let stated = subject
                .rows
                .iter()
                .flat_map(|row| row.stated.iter().enumerate());
            let (variable, _) = stated
                .filter(|it| !coding.variables[it.0].varies)
                .find(|&(variable, stated)| stated.is_some_and(|it| it != own[variable]))?;
            Some(format!(
                "{table} gives subject {:?} another {} than it was seen with; that moves its mean, but it keeps its own distance from the mean and its own variance",
                subject.id,
                coding.variables[variable].name()
            ))
        };
        warnings.extend(wanted.iter().find_map(contradiction));
        warnings
    }

    fn on_clock(&self, target: &Target, origin: f64, table: &str) -> Result<f64> {
        let fit = &self.analysis.fit;
        let ((start, end), time) = (fit.domain(), fit.snapped(target.time - origin));
        // On one of the two clocks, rounding may put an end of the domain outside it.
        if (start..=end).contains(&time) || (start + origin..=end + origin).contains(&target.time) {
            return Ok(time.clamp(start, end));
        }
        let advice = match (fit.input.from_first_visit, self.is_population) {
            (true, false) => format!("give times on the clock of {}", self.source),
            (true, true) => "the population's times count from the first visit".to_owned(),
            _ => format!("{} sets it", Advice::of_fit("domain")),
        };
        Err(bad_input!(
            "{table}, {}: time {} is outside the domain of the fit, {}; {advice}",
            target.place,
            target
                .shown
                .parse()
                .map_or(target.shown.clone(), as_written),
            fit.input.span(fit.domain())
        ))
    }
}
