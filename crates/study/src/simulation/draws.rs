//! The random numbers of one data set.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use roughcov_process::{Design, Observed, Process};

/// A subject's arm, and its number within that.
pub type Place = (usize, u64);

pub struct Draws {
    name: String,
    replication: u32,
    shared: ChaCha8Rng,
    /// Common random numbers: each step of each subject has a stream that no setting can move.
    is_coupled: bool,
}

impl Draws {
    /// Without a `cell` they are common to all cells.
    pub fn new(cell: Option<String>, seed: u64, replication: u32) -> Self {
        let name = format!("{}/seed={seed}", cell.as_deref().unwrap_or_default());
        Self {
            shared: stream(&name, replication),
            name,
            replication,
            is_coupled: cell.is_none(),
        }
    }

    fn own(&self, (arm, number): Place, step: &str) -> ChaCha8Rng {
        stream(
            &format!("{}/{arm}/{number}/{step}", self.name),
            self.replication,
        )
    }

    pub fn for_covariates(&self, arms: usize) -> Vec<ChaCha8Rng> {
        match self.is_coupled {
            true => (0..arms)
                .map(|arm| self.own((arm, 0), "covariates"))
                .collect(),
            false => vec![stream(
                &format!("{}/covariates", self.name),
                self.replication,
            )],
        }
    }

    /// For a program's paths. R's seeds have 31 bits.
    pub fn seed(&mut self) -> u32 {
        self.shared.random::<u32>() >> 1
    }

    pub fn with<T>(&mut self, place: Place, step: &str, draw: impl FnOnce(&mut dyn Rng) -> T) -> T {
        match self.is_coupled {
            true => draw(&mut self.own(place, step)),
            false => draw(&mut self.shared),
        }
    }

    /// The times at which to draw a subject's path, and how many of them are attended.
    pub fn visits(&mut self, place: Place, design: &Design) -> (Vec<f64>, usize) {
        let (mut times, attended) = self.with(place, "times", |rng| design.draw_visits(rng));
        if !self.is_coupled {
            times.truncate(attended);
        }
        (times, attended)
    }

    pub fn observe(&mut self, place: Place, design: &Design, process: &dyn Process) -> Observed {
        if !self.is_coupled {
            return design.observe(process, &mut self.shared);
        }
        let (times, attended) = self.visits(place, design);
        let mut streams =
            ["path", "scale", "noise", "wrong", "leaving"].map(|step| self.own(place, step));
        let mut observed = design.observe_at(
            times,
            process,
            &mut streams.each_mut().map(|it| it as &mut dyn Rng),
        );
        observed.times.truncate(attended);
        observed.values.truncate(attended);
        observed
    }
}

fn stream(name: &str, replication: u32) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::from_seed(blake3::hash(name.as_bytes()).into());
    rng.set_stream(replication.into());
    rng
}
