//! Everything that release 0.2.0 made public, used as a caller of that release could. Never edit this
//! file to suit a change: if it stops compiling, so does somebody's program.

use std::fmt::Debug;
use std::sync::Arc;

use rand_chacha::ChaCha8Rng;
use roughcov_process::rand::SeedableRng;
use roughcov_process::{Design, Error, Factors, Process, Profile, Scaled, Shifted, Sum, Visits};

struct Rough;

impl Process for Rough {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        s.min(t)
    }

    fn diffusion(&self, _time: f64) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn processes_are_built_from_profiles_and_from_each_other() -> Result<(), Error> {
    fn plain<T: Debug + Clone + PartialEq + Send + Sync>() {}
    plain::<(Profile, Factors, Visits)>();
    let (line, two): (Profile, Profile) = (Profile::through(&[0.0, 0.5, 1.0])?, "2".parse()?);
    assert_eq!((line.at(1.0), two.to_string().as_str()), (1.0, "2"));
    let factors = Factors::new(vec![(4.0, line)])?;
    let parts: Vec<Arc<dyn Process>> = vec![Arc::new(factors), Arc::new(Rough)];
    let scaled = Scaled::new(Arc::new(Sum::new(parts).clone()), two.clone());
    let shifted = Shifted::new(Arc::new(scaled.clone()), two).clone();
    assert_eq!(
        (shifted.mean(1.0), shifted.covariance(1.0, 1.0)),
        (2.0, 20.0)
    );
    assert_eq!(scaled.diffusion(0.5).map(f64::round), Some(2.0));
    Ok(())
}

#[test]
fn a_design_has_visits_jitter_dropout_and_uneven_noise() -> Result<(), Error> {
    let visits = Visits::new(vec![vec![0.0, 0.5, 1.0]])?;
    assert_eq!(visits.typical_count(), 3usize);
    let design = Design::new(3)?
        .visits(visits.clone())
        .visits(Arc::new(visits));
    let design = design.jitter(0.0)?.dropout(0.0)?.noise_sd(0.5)?;
    let design = design.noise_scale("2 * t".parse()?)?;
    assert_eq!(design.noise_sd_at(1.0), 1.0);
    let (mut rng, mut values) = (ChaCha8Rng::seed_from_u64(1), [0.0; 3]);
    let times: Vec<f64> = design.draw_times(&mut rng);
    assert_eq!(times, [0.0, 0.5, 1.0]);
    design.add_noise(&times, &mut values, &mut rng);
    assert!(values[0] == 0.0 && values[2] != 0.0);
    Ok(())
}
