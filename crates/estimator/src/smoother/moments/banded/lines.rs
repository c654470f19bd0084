//! The moments of line fits.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

use super::nodes::{MOST_TERMS, Nodes, Rule, Use};
use super::tiles::{Features, TILE, Tiles, add_visit, tiles_of, untile};
use super::visits::{Visit, in_order_of_time};
use crate::numerics::lanes::{Eight, Lanes};
use crate::smoother::moments::{LineMoments, Window, plus};
use crate::smoother::sample::Batch;

/// Curves that are sorted at once: enough to crowd the stretches, and few enough for the cache.
const TOGETHER: usize = 2048;

pub fn line_moments(window: Window, batch: Batch<'_>, fewest: usize) -> Vec<LineMoments> {
    let tiles = &Tiles::new(window);
    let sums = Arch::new().dispatch(Line {
        tiles,
        curves: batch.curves(fewest).collect(),
        sums: bytemuck::zeroed_vec(tiles.count()),
    });
    let point = |point: usize| untile(&sums[point / TILE], point);
    (0..window.size).map(point).collect()
}

struct Line<'a> {
    tiles: &'a Tiles,
    curves: Vec<(&'a [f64], &'a [f64])>,
    sums: Vec<Features>,
}

impl WithSimd for Line<'_> {
    type Output = Vec<Features>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let rule = Rule::new(self.tiles);
        for curves in std::mem::take(&mut self.curves).chunks(TOGETHER) {
            let count: usize = curves.iter().map(|curve| curve.0.len()).sum();
            let weights = curves.iter().map(|curve| 1.0 / curve.0.len() as f64);
            if count < rule.least_crowd() {
                for ((times, values), weight) in curves.iter().zip(weights) {
                    for (&time, &value) in times.iter().zip(*values) {
                        self.add(simd, time, [weight, weight * value]);
                    }
                }
                continue;
            }
            let weights: Vec<f64> = weights.collect();
            let amounts = |visit: &Visit| [1.0, visit.value].map(|x| x * weights[visit.curve]);
            for (stretch, nodes) in rule.stretches(&in_order_of_time(curves), Use::Lines) {
                if let Some(nodes) = nodes {
                    self.add_at_nodes(simd, stretch, &nodes, amounts);
                    continue;
                }
                for tied in stretch.chunk_by(|a, b| a.time == b.time) {
                    let total = tied.iter().map(amounts).fold([0.0; 2], plus);
                    self.add(simd, tied[0].time, total);
                }
            }
        }
        self.sums
    }
}

impl Line<'_> {
    /// `amounts` are a weight, and the value times that weight.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, time: f64, amounts: [f64; 2]) {
        self.tiles.weigh(
            time,
            tiles_of(&self.tiles.band(time)),
            #[inline(always)]
            |tile, weights| add_visit(simd, &mut self.sums[tile], &weights, amounts),
        );
    }

    #[inline(always)]
    fn add_at_nodes<S: Simd>(
        &mut self,
        simd: S,
        visits: &[Visit],
        nodes: &Nodes,
        amounts: impl Fn(&Visit) -> [f64; 2],
    ) {
        let mut totals = [[Eight::ZERO; 2]; MOST_TERMS];
        for eight in visits.chunks(8) {
            let (mut times, mut parts) = (Eight::splat(eight[0].time), [Eight::ZERO; 2]);
            for (lane, visit) in eight.iter().enumerate() {
                times.0[lane] = visit.time;
                [parts[0].0[lane], parts[1].0[lane]] = amounts(visit);
            }
            nodes.coefficients(
                times,
                #[inline(always)]
                |term, share| {
                    totals[term][0] += share * parts[0];
                    totals[term][1] += share * parts[1];
                },
            );
        }
        for ((time, rows), total) in nodes.terms().zip(totals) {
            let amounts = total.map(|lanes| lanes.0.iter().sum());
            self.tiles.weigh(
                time,
                tiles_of(rows),
                #[inline(always)]
                |tile, [total, x, xx]| {
                    let own = |lane| f64::from(rows.contains(&(tile * TILE + lane)));
                    let own = Eight(from_fn(own));
                    add_visit(
                        simd,
                        &mut self.sums[tile],
                        &[total * own, x * own, xx * own],
                        amounts,
                    );
                },
            );
        }
    }
}
