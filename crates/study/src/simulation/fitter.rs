use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::time::Instant;

use anyhow::Result;
use roughcov_base::{Interrupted, catch_panic};
use roughcov_estimator::{Curve, Error, Spectrum};

use super::truths::{observed, with_covariates};
use super::worker::{Worker, generator, metrics, protocol};
use super::{Dataset, Outcome, likelihood};
use crate::config::{Engine, Paths, Study, WorkerCommand};
use crate::measure::{Answer, Measured, Truth};

/// Whose worker it is.
#[derive(PartialEq, Eq, Hash)]
enum Owner {
    Method(usize),
    Process(String),
    Metrics,
}

/// Draws a study's data sets and applies its methods, keeping one worker alive for each command.
///
/// An inner error is the outcome of a fit, and an outer one means that the study cannot go on.
pub struct Fitter<'a> {
    study: &'a Study,
    stop: &'a (dyn Fn() -> bool + Sync),
    workers: HashMap<Owner, Worker>,
    /// What the user's functions have printed, and nobody has taken yet.
    pub printed: Vec<String>,
    /// The keys that were not used of the last data set, if a program gave it.
    unused: Vec<String>,
}

impl<'a> Fitter<'a> {
    /// A fit is abandoned as soon as `stop` says so.
    pub fn new(study: &'a Study, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            study,
            stop,
            workers: HashMap::new(),
            printed: Vec::new(),
            unused: Vec::new(),
        }
    }

    pub fn simulate(&mut self, dataset: Dataset<'_>) -> Result<Result<Vec<Curve>, Outcome>> {
        let (process, stop) = (&dataset.cell.process, self.stop);
        let curves = match &process.paths {
            Paths::Exact(process) => {
                contained(|| Ok((dataset.draw(process.as_ref())?, Vec::new())))?
            }
            Paths::Program(command) => {
                self.with_worker(Owner::Process(process.name.clone()), command, |worker| {
                    generator::curves(worker, dataset, stop)
                })?
            }
        };
        let curves = curves.map(|(curves, unused)| {
            self.unused = unused;
            curves
        });
        Ok(curves.map_err(|mut failure| {
            if let Outcome::Failed(message) | Outcome::Broken(message) = &mut failure {
                message.insert_str(0, "the data set could not be simulated: ");
            }
            failure
        }))
    }

    /// The outcome of one method, with its answer if it gave one.
    pub fn fit(
        &mut self,
        index: usize,
        dataset: Dataset<'_>,
        curves: &[Curve],
        truth: &Truth,
    ) -> Result<(Outcome, Option<Answer>)> {
        let (study, stop, started) = (self.study, self.stop, Instant::now());
        let method = &study.methods[index];
        let (extras, proceed) = (method.extras, |_: f64| !stop());
        let answer = match &method.engine {
            Engine::Smoother(smoother) => {
                let estimator = smoother.estimator(dataset.cell.key.n, self.study.grid);
                let estimate = contained(|| match estimator.fit(curves)? {
                    fit if extras.intervals => {
                        estimator.bootstrap(curves, fit, dataset.method_seed(), &proceed)
                    }
                    fit => Ok(fit.into()),
                })?;
                estimate.map(Answer::from)
            }
            Engine::Likelihood(modelling) => contained(|| {
                likelihood::answer((modelling, extras), dataset, curves, &truth.grid, &proceed)
            })?,
            Engine::Command(command) => {
                self.with_worker(Owner::Method(index), command, |worker| {
                    let request =
                        protocol::request(dataset, curves, &truth.grid, (command, extras));
                    let trial = dataset.cell.trial.as_deref();
                    let is_taken = |name: &str| {
                        let mut own = study.metrics.iter().flat_map(|own| &own.names);
                        study.sweeps.is_taken(name) || own.any(|known| known == name)
                    };
                    let check =
                        |reply: &_| protocol::answer(reply, &truth.grid, extras, trial, &is_taken);
                    worker.ask(request, check, stop)
                })?
            }
        };
        let mut answer = match answer {
            Ok(answer) => answer,
            Err(failure) => return Ok((failure, None)),
        };
        answer
            .seconds
            .get_or_insert(started.elapsed().as_secs_f64());
        let outcome = self.measure(&answer, dataset, curves, truth)?;
        Ok((outcome, Some(answer)))
    }

    fn measure(
        &mut self,
        answer: &Answer,
        dataset: Dataset<'_>,
        curves: &[Curve],
        truth: &Truth,
    ) -> Result<Outcome> {
        let (truth, stop) = (with_covariates(dataset.cell, truth, curves), self.stop);
        let actual = observed(dataset.cell, &truth, curves);
        let measured = contained(|| {
            let spectrum = Spectrum::new(&truth.grid, &answer.estimate.covariance)?;
            Ok((
                Measured::new(answer, &spectrum, &actual, dataset.replication)?,
                spectrum,
            ))
        })?;
        let (mut measured, spectrum) = match measured {
            Ok(both) => both,
            Err(failure) => return Ok(failure),
        };
        measured.own.unused_by_generator.clone_from(&self.unused);
        if let Some(own) = &self.study.metrics {
            let ask = |worker: &mut _| {
                metrics::measure(
                    worker,
                    dataset,
                    (answer, &spectrum, &actual),
                    &mut measured,
                    stop,
                )
            };
            if let Err(failure) = self.with_worker(Owner::Metrics, &own.command, ask)? {
                return Ok(failure);
            }
        }
        Ok(Outcome::Done(measured.into()))
    }

    fn with_worker<T>(
        &mut self,
        owner: Owner,
        command: &WorkerCommand,
        ask: impl FnOnce(&mut Worker) -> Result<Result<T, Outcome>>,
    ) -> Result<Result<T, Outcome>> {
        let mut entry = match self.workers.entry(owner) {
            Entry::Occupied(entry) => entry,
            vacant => vacant.insert_entry(Worker::start(command)?),
        };
        let reply = ask(entry.get_mut())?;
        self.printed.append(&mut entry.get_mut().printed);
        if entry.get().is_broken {
            entry.remove();
        }
        Ok(reply)
    }
}

/// Turns an error or a panic into a failed outcome. A cancelled fit has no outcome, or else the
/// next run would take it for a failure.
fn contained<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<Result<T, Outcome>> {
    Ok(match catch_panic(work) {
        Ok(Err(Error::Cancelled)) => return Err(Interrupted.into()),
        Ok(result) => result.map_err(|error| Outcome::Failed(error.to_string())),
        Err(message) => Err(Outcome::Failed(format!("the fit panicked: {message}"))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failed_outcome() {
        let outcome = contained::<()>(|| panic!("index {} is out of range", 7)).unwrap();
        assert!(
            matches!(outcome, Err(Outcome::Failed(message)) if message == "the fit panicked: index 7 is out of range")
        );
    }

    #[test]
    fn a_cancelled_fit_is_an_interruption_and_not_a_failure() {
        let text = r#"name = "s"
            design = { n = 30, r = 4 }
            process = [{ kind = "brownian-motion" }]
            method = [{ estimator = "likelihood" }, { estimator = "square", intervals = true }]"#;
        let study = Study::from_text("s", text).unwrap();
        let dataset = Dataset {
            cell: &study.cells[0],
            seed: 1,
            replication: 1,
        };
        let truth = crate::simulation::truth_of(&study, dataset.cell, &|| false).unwrap();
        let mut fitter = Fitter::new(&study, &|| true);
        let curves = fitter.simulate(dataset).unwrap().ok().unwrap();
        for method in 0..2 {
            let fit = fitter.fit(method, dataset, &curves, &truth);
            assert!(fit.is_err_and(|error| error.is::<Interrupted>()));
        }
    }
}
