//! A few times, the *nodes*, that stand for all the observations of a short stretch.
//!
//! Until it passes a kink or a jump of the kernel, the weight of an observation at any row is
//! a polynomial in its time, or a polynomial times an exponential. So it is a combination of the
//! weights at the nodes, with Lagrange's coefficients, which are the same for every row. That is
//! exact, except for the Gaussian kernel, whose polynomial is cut off below rounding error.

use std::f64::consts::PI;
use std::ops::Range;

use super::tiles::Tiles;
use super::visits::Visit;
use crate::numerics::lanes::{Eight, Lanes};
use crate::smoother::kernel::Kernel;

pub(super) const MOST_TERMS: usize = 14;
/// Nodes in a shorter stretch would be too close to tell apart.
const SHORTEST: f64 = 1e-9;
/// A visit this near a grid point starts a stretch. Within one, its tiny offset would be lost in
/// rounding, and a window that holds only that time would seem to have a slope.
const ON_THE_GRID: f64 = 1e-6;

/// What the nodes are for.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Lines,
    Pairs,
}

/// How many rows lie before an observation's window, before the observation, and before the end of
/// its window.
type Edges = [usize; 3];

/// The rows at which the kernel follows one formula.
struct Piece {
    rows: Range<usize>,
    /// The weight is a polynomial times the exponential of this times the time.
    rate: f64,
}

/// Where the kernel's stretches end, and where their nodes lie.
pub(super) struct Rule<'a> {
    tiles: &'a Tiles,
    /// The nodes, as shares of a stretch. The ends are nodes, so they are exact however small their
    /// weights are.
    shares: Vec<f64>,
    longest: f64,
}

impl<'a> Rule<'a> {
    pub fn new(tiles: &'a Tiles) -> Self {
        let (kernel, scale) = (tiles.window.kernel, tiles.window.scale);
        let bandwidth = scale.bandwidth;
        let (nodes, longest) = match kernel {
            // w x² has degree four.
            Kernel::Epanechnikov => (5, f64::INFINITY),
            Kernel::Exponential | Kernel::Spliced => (3, 8.0 * scale.decay_length()),
            // These bound the slope and the curvature of the exponent, for an error near 1e-16.
            Kernel::Gaussian => {
                let farthest = kernel.reach(bandwidth).min(1.0);
                (
                    MOST_TERMS,
                    bandwidth * f64::min(1.6 * bandwidth / farthest, 0.4),
                )
            }
        };
        let share = |node: usize| (1.0 - (PI * node as f64 / (nodes - 1) as f64).cos()) / 2.0;
        Self {
            tiles,
            shares: (0..nodes).map(share).collect(),
            longest,
        }
    }

    /// With the very comparisons that the kernel makes, since it may jump there.
    fn edges(&self, time: f64) -> Edges {
        let (window, points) = (self.tiles.window, self.tiles.points());
        let is_inside = |point: f64| window.kernel.is_central(window.scale, time - point);
        let own = points.partition_point(|&point| point <= time);
        [
            points[..own].partition_point(|&point| !is_inside(point)),
            own,
            own + points[own..].partition_point(|&point| is_inside(point)),
        ]
    }

    /// With fewer visits than this, sorting them would save little.
    pub fn least_crowd(&self) -> usize {
        12 * self.tiles.window.size
    }

    /// Cuts sorted visits into stretches, each with its nodes if they are worth having.
    pub fn stretches<'v>(
        &self,
        mut visits: &'v [Visit],
        purpose: Use,
    ) -> Vec<(&'v [Visit], Option<Nodes>)> {
        let mut stretches = Vec::new();
        while let Some(first) = visits.first() {
            let edges = self.edges(first.time);
            let stretch = &visits[..self.length(visits, edges)];
            stretches.push((stretch, self.nodes(stretch, edges, purpose)));
            visits = &visits[stretch.len()..];
        }
        stretches
    }

    /// How many visits are in the stretch that starts with the first.
    fn length(&self, visits: &[Visit], [entered, own, ahead]: Edges) -> usize {
        let (window, points) = (self.tiles.window, self.tiles.points());
        let (start, cells) = (visits[0].time, (window.size - 1) as f64);
        let is_inside =
            |time: f64, row: usize| window.kernel.is_central(window.scale, time - points[row]);
        let has_kink = window.kernel == Kernel::Spliced;
        let smooth = visits.partition_point(|&Visit { time, .. }| {
            time - start <= self.longest
                && !(has_kink && points.get(own).is_some_and(|&next| time >= next))
                && (entered == ahead || time <= points[entered] || is_inside(time, entered))
                && (ahead == points.len() || (time < points[ahead] && !is_inside(time, ahead)))
        });
        let is_on_the_grid = |&Visit { time, .. }: &Visit| {
            let point = points[(time * cells + 0.5) as u32 as usize];
            (time - point).abs() < ON_THE_GRID && time > start
        };
        visits[..smooth]
            .iter()
            .position(is_on_the_grid)
            .unwrap_or(smooth)
    }

    /// The nodes of a stretch, if they are less work than a term for each of its distinct times.
    fn nodes(&self, visits: &[Visit], [entered, own, ahead]: Edges, purpose: Use) -> Option<Nodes> {
        let (start, end) = (visits[0].time, visits[visits.len() - 1].time);
        let times = visits.chunk_by(|a, b| a.time == b.time).count();
        if times <= self.shares.len() || end - start < SHORTEST {
            return None;
        }
        let (window, size) = (self.tiles.window, self.tiles.window.size);
        let band = self.tiles.band(start).start..self.tiles.band(end).end;
        let (inner, outer) = (window.bandwidth(), window.scale.decay_length());
        let piece = |rows, rate| Piece { rows, rate };
        let mut pieces = match window.kernel {
            Kernel::Epanechnikov => vec![piece(entered..ahead, 0.0)],
            Kernel::Gaussian => vec![piece(band.clone(), 0.0)],
            Kernel::Exponential => return None,
            Kernel::Spliced => vec![
                piece(0..entered, -outer.recip()),
                piece(entered..own, -inner.recip()),
                piece(own..ahead, inner.recip()),
                piece(ahead..size, outer.recip()),
            ],
        };
        pieces.retain(|piece| !piece.rows.is_empty());
        // In rows of a term: what it costs to add a time to a node, and to start a term.
        let (adding, starting) = match purpose {
            Use::Lines => (0.5, 24.0),
            Use::Pairs => (1.0, 0.0),
        };
        let work = |rows: &Range<usize>| starting + rows.len() as f64;
        let node: f64 = pieces
            .iter()
            .map(|piece| work(&piece.rows) + adding * times as f64)
            .sum();
        if self.shares.len() as f64 * node >= times as f64 * work(&band) {
            return None;
        }
        let time = |&share: &f64| match share < 1.0 {
            true => start + share * (end - start),
            false => end,
        };
        let times: Vec<f64> = self.shares.iter().map(time).collect();
        let mut denominators = [1.0; MOST_TERMS];
        for &other in &times {
            for (product, &own) in denominators.iter_mut().zip(&times) {
                *product *= if own == other { 1.0 } else { own - other };
            }
        }
        let mut scales = Vec::with_capacity(MOST_TERMS);
        for Piece { rate, .. } in &pieces {
            let scale =
                |(time, denominator): (&f64, f64)| (rate * (start - time)).exp() / denominator;
            scales.extend(times.iter().zip(denominators).map(scale));
        }
        Some(Nodes {
            scales,
            times,
            pieces,
        })
    }
}

pub(super) struct Nodes {
    times: Vec<f64>,
    /// What makes each term's coefficient 1 at its own node.
    scales: Vec<f64>,
    pieces: Vec<Piece>,
}

impl Nodes {
    /// The time and the rows of each term.
    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = (f64, &Range<usize>)> {
        let nodes = |piece| self.times.iter().map(move |&time| (time, piece));
        self.pieces.iter().map(|piece| &piece.rows).flat_map(nodes)
    }

    /// Shows `take` how much each of eight times counts in each of [`terms`](Self::terms).
    #[inline(always)]
    pub fn coefficients(&self, times: Eight, mut take: impl FnMut(usize, Eight)) {
        let count = self.times.len();
        let gap = |node: usize| times - Eight::splat(self.times[node]);
        let mut after = [Eight::splat(1.0); MOST_TERMS];
        for node in (1..count).rev() {
            after[node - 1] = after[node] * gap(node);
        }
        for (index, piece) in self.pieces.iter().enumerate() {
            let mut before = match piece.rate {
                0.0 => Eight::splat(1.0),
                rate => (gap(0) * Eight::splat(rate)).exp_to_zero(),
            };
            for (node, &after) in after[..count].iter().enumerate() {
                let term = index * count + node;
                take(term, before * after * Eight::splat(self.scales[term]));
                before = before * gap(node);
            }
        }
    }
}
