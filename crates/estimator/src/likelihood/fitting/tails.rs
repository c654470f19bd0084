//! The tails, by the likelihood of the filter's innovations, taken one after another.
//!
//! Given its subject's earlier ones, an innovation has a [`Predictive`] distribution. That is exact
//! for the subjects' scales. For the noise it takes the filter's prediction as normal, as the filter
//! of Masreliez (1975) does.

use crate::likelihood::solver::Innovation;
use crate::model::tails::{Predictive, TailChoice, Tails};
use crate::tuning::{FEWEST_DEGREES, MOST_DEGREES, MOST_WRONG, TAIL_EVIDENCE};

/// So many innovations give one over the degrees of freedom to about 0.02.
const MOST_INNOVATIONS: usize = 4000;
/// In data without noise most values are foretold exactly, and say nothing of the tails.
const FORETOLD: f64 = 1e-3;
/// The median of a squared standard normal variable.
const MEDIAN_SQUARE: f64 = 0.454_936;

/// The logarithm of the typical s^2, then one over the degrees of freedom of subjects and noise.
type Guess = [f64; 3];
const TYPICAL: usize = 0;
const SUBJECTS: usize = 1;
const NOISE: usize = 2;

const FIRST_STEPS: Guess = [0.25, 0.08, 0.12];

/// The tails that suit some subjects best, and the normal ones that do.
pub(super) struct FittedTails {
    pub best: Tails,
    pub normal: Tails,
}

/// `subjects` are in an order that their content decides.
pub(super) fn fit_tails(subjects: &[Vec<Innovation>], choice: TailChoice) -> FittedTails {
    let count: usize = subjects.iter().map(Vec::len).sum();
    let stride = count
        .div_ceil(MOST_INNOVATIONS)
        .clamp(1, subjects.len() / 50 + 1);
    let longest = (MOST_INNOVATIONS * stride / subjects.len()).max(100);
    let exact = |own: &Vec<Innovation>| {
        own.iter()
            .filter(|one| one.is_exact && one.value.abs() > FORETOLD)
            .take(longest)
            .copied()
            .collect()
    };
    let sample: Vec<Vec<Innovation>> = subjects.iter().step_by(stride).map(exact).collect();
    let mut squares: Vec<f64> = sample
        .iter()
        .flatten()
        .map(|one| one.value.powi(2))
        .collect();
    if squares.is_empty() || (choice == TailChoice::Auto && looks_normal(&sample, &squares)) {
        return FittedTails {
            best: tails_of([0.0; 3]),
            normal: tails_of([0.0; 3]),
        };
    }
    let middle = squares.len() / 2;
    let median = *squares.select_nth_unstable_by(middle, f64::total_cmp).1;
    let with = |mut start: Guess, tails: &[usize]| {
        tails
            .iter()
            .for_each(|&tail| start[tail] = start[tail].max(0.15));
        let free = [tails, &[TYPICAL]].concat();
        climb(&sample, start, &free)
    };
    let normal = with([(median / MEDIAN_SQUARE).max(1e-12).ln(), 0.0, 0.0], &[]);
    let higher = |first: (Guess, f64), second: (Guess, f64), cost: f64| {
        if second.1 > first.1 + cost {
            second
        } else {
            first
        }
    };
    let one = higher(with(normal.0, &[SUBJECTS]), with(normal.0, &[NOISE]), 0.0);
    let best = match choice {
        TailChoice::Heavy => with(one.0, &[SUBJECTS, NOISE]),
        _ if one.1 > normal.1 + TAIL_EVIDENCE => {
            higher(one, with(one.0, &[SUBJECTS, NOISE]), TAIL_EVIDENCE)
        }
        _ => normal,
    };
    FittedTails {
        best: tails_of(best.0),
        normal: tails_of(normal.0),
    }
}

/// Whether neither the kurtosis nor the scatter between subjects is a standard error too high.
fn looks_normal(sample: &[Vec<Innovation>], squares: &[f64]) -> bool {
    let (count, variance) = (
        squares.len() as f64,
        squares.iter().sum::<f64>() / squares.len() as f64,
    );
    let kurtosis = squares
        .iter()
        .map(|square| (square / variance).powi(2))
        .sum::<f64>()
        / count;
    let (mut excess, mut spread) = (0.0, 0.0);
    for own in sample {
        let (length, sum) = (
            own.len() as f64,
            own.iter()
                .map(|one| one.value.powi(2) / variance)
                .sum::<f64>(),
        );
        (excess, spread) = (
            excess + (sum - length).powi(2) - 2.0 * length,
            spread + 8.0 * length * (length + 2.0),
        );
    }
    kurtosis < 3.0 + (24.0 / count).sqrt() && excess < spread.sqrt()
}

fn tails_of([log_typical, subjects, noise]: Guess) -> Tails {
    let freedom = |inverse: f64| (inverse > 0.0).then(|| inverse.recip());
    Tails {
        subject_df: freedom(subjects),
        noise_df: freedom(noise),
        // Less one over the degrees of freedom, a geometric mean is about the harmonic one. The
        // former hardly changes with the tails, so each can be climbed in turn.
        typical: (log_typical - subjects + noise).exp(),
        wrong_share: MOST_WRONG,
    }
}

/// To the top of a parabola along each free coordinate in turn, with ever shorter steps.
fn climb(sample: &[Vec<Innovation>], mut guess: Guess, free: &[usize]) -> (Guess, f64) {
    let mut height = log_likelihood(sample, &tails_of(guess));
    for (sweep, &along) in (0..3).flat_map(|sweep| free.iter().map(move |along| (sweep, along))) {
        let (least, most) = match along {
            TYPICAL => (f64::MIN, f64::MAX),
            _ => (MOST_DEGREES.recip(), FEWEST_DEGREES.recip()),
        };
        let step = FIRST_STEPS[along] * 0.6_f64.powi(sweep);
        let at = |value: f64| {
            let mut moved = guess;
            moved[along] = value.clamp(least, most);
            (
                moved,
                if moved == guess {
                    height
                } else {
                    log_likelihood(sample, &tails_of(moved))
                },
            )
        };
        let centre = guess[along].clamp(least + step, most - step);
        let [down, middle, up] = [-step, 0.0, step].map(|shift| at(centre + shift));
        let bend = (2.0 * middle.1 - up.1 - down.1).max(1e-9);
        let top = at(centre + step * ((up.1 - down.1) / 2.0 / bend).clamp(-3.0, 3.0));
        (guess, height) = [down, middle, up, top]
            .into_iter()
            .fold(
                (guess, height),
                |best, one| if one.1 > best.1 { one } else { best },
            );
    }
    (guess, height)
}

fn log_likelihood(sample: &[Vec<Innovation>], tails: &Tails) -> f64 {
    let (nodes, longest) = (
        tails.nodes(),
        sample.iter().map(|own| own.len()).max().unwrap_or(0),
    );
    let constants: Vec<f64> = (0..longest)
        .map(|count| tails.scale(count, 0.0).log_constant())
        .collect();
    let mut sum = 0.0;
    for own in sample {
        let (mut count, mut squares) = (0, 0.0);
        for &Innovation {
            value, noise_share, ..
        } in own
        {
            let scale = tails.scale(count, squares);
            let (log_density, precision) = Predictive {
                scale,
                curve: 1.0 - noise_share,
                noise: noise_share,
                nodes: &nodes,
            }
            .weigh(value);
            let (sound, wrong) = (
                (log_density + constants[count]).exp(),
                tails.wrong_density(value, scale.variance.sqrt()),
            );
            sum += (sound + wrong).ln();
            if sound > wrong {
                (count, squares) = (count + 1, squares + value * value * precision);
            }
        }
    }
    sum
}
