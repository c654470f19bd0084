//! The moments of surface fits, as a matrix product of each observation's weights with the running
//! sum of the features before it in its curve.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::nodes::{MOST_TERMS, Nodes, Rule, Use};
use super::product::Product;
use super::tiles::{Features, Tile, Tiles, Weights, add_visit, tiles_of};
use super::visits::{Visit, in_order_of_time};
use crate::numerics::lanes::{Eight, Lanes, add_multiple};
use crate::smoother::moments::{FEATURES, PairMoments, Pairing, Window, pair_weight};
use crate::smoother::sample::Batch;

/// The running sums of the curves that are taken together should stay in cache.
const RUNNING_BYTES: usize = 2 << 20;
/// Times that are added to the nodes at once.
const STAGED: usize = 16;

pub fn pair_moments(window: Window, batch: Batch<'_>, pairing: Pairing) -> Vec<PairMoments> {
    let tiles = &Tiles::new(window);
    Arch::new().dispatch(Sweep {
        batch,
        product: Product::new(window.size, pairing.above_diagonal),
        past: Past {
            tiles,
            self_weight: pairing.self_weight,
            sums: Vec::new(),
            curves: Vec::new(),
            weights: bytemuck::zeroed_vec(tiles.count()),
            band: 0..0,
        },
        staged: Vec::new(),
    })
}

/// What each curve has shown so far.
struct Past<'a> {
    tiles: &'a Tiles,
    self_weight: f64,
    /// The tiles of one curve after those of another, with the weight of its pairs applied.
    sums: Vec<Features>,
    /// The weight of a curve's pairs, and whether its next visit is in any.
    curves: Vec<(f64, bool)>,
    /// The weights of the time that has been reached, within its band.
    weights: Vec<Weights>,
    band: Range<usize>,
}

impl Past<'_> {
    #[inline(always)]
    fn reach(&mut self, time: f64) {
        self.band = self.tiles.band(time);
        self.tiles.weigh(
            time,
            tiles_of(&self.band),
            #[inline(always)]
            |tile, weights| self.weights[tile] = weights,
        );
    }

    /// Adds visits at the time that has been reached. If they are in any pairs, it says so, and has
    /// put the sum of what they pair with in a slot of each of `tiles`.
    #[inline(always)]
    fn add_tied<S: Simd, const SLOTS: usize>(
        &mut self,
        simd: S,
        visits: &[Visit],
        tiles: &mut [[Features; SLOTS]],
        slot: usize,
    ) -> bool {
        let mut is_filled = false;
        for &visit in visits {
            let has_pairs = self.curves[visit.curve].1;
            self.add(
                simd,
                visit,
                if has_pairs { tiles.len() } else { 0 },
                #[inline(always)]
                |tile, earlier| match is_filled {
                    true => add_multiple(simd, &mut tiles[tile][slot], 1.0, &earlier),
                    false => tiles[tile][slot] = earlier,
                },
            );
            is_filled |= has_pairs;
        }
        is_filled
    }

    /// Shows `take` the first `needed` tiles of what a visit pairs with, and then adds the visit.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        visit: Visit,
        needed: usize,
        mut take: impl FnMut(usize, Features),
    ) {
        let (count, band) = (self.tiles.count(), tiles_of(&self.band));
        let sums = &mut self.sums[visit.curve * count..][..count];
        let (weight, has_pairs) = &mut self.curves[visit.curve];
        let value = Tile::splat(visit.value);
        for (tile, &(mut earlier)) in sums[..needed].iter().enumerate() {
            if self.self_weight > 0.0 && band.contains(&tile) {
                let weight = *weight * self.self_weight;
                add_visit(
                    simd,
                    &mut earlier,
                    &self.weights[tile],
                    [weight, weight * visit.value],
                );
            }
            let [total, x, xx, z, zx] = earlier;
            take(tile, [total, x, xx, z * value, zx * value]);
        }
        for (sum, weights) in sums[band.clone()].iter_mut().zip(&self.weights[band]) {
            add_visit(simd, sum, weights, [*weight, *weight * visit.value]);
        }
        *has_pairs = true;
    }
}

struct Sweep<'a> {
    batch: Batch<'a>,
    product: Product,
    past: Past<'a>,
    /// For each tile, what the visits that wait for the nodes pair with.
    staged: Vec<[Features; STAGED]>,
}

impl WithSimd for Sweep<'_> {
    type Output = Vec<PairMoments>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let rule = Rule::new(self.past.tiles);
        let together = RUNNING_BYTES / (self.past.tiles.count() * size_of::<Features>());
        let curves: Vec<_> = self.batch.curves(2).collect();
        for curves in curves.chunks(together) {
            for (stretch, nodes) in rule.stretches(&self.begin(curves), Use::Pairs) {
                if let Some(nodes) = nodes {
                    self.add_at_nodes(simd, stretch, &nodes);
                    continue;
                }
                for tied in stretch.chunk_by(|a, b| a.time == b.time) {
                    self.add_at_one_time(simd, tied);
                }
            }
        }
        drop((self.past, self.staged));
        self.product.finish(simd)
    }
}

impl Sweep<'_> {
    /// Forgets the past, and gives the visits of these curves in order of time.
    fn begin(&mut self, curves: &[(&[f64], &[f64])]) -> Vec<Visit> {
        let past = &mut self.past;
        past.sums.clear();
        let zero = [Tile::ZERO; FEATURES];
        past.sums.resize(curves.len() * past.tiles.count(), zero);
        let start = |curve: &(&[f64], _)| (pair_weight(curve.0.len()), past.self_weight > 0.0);
        past.curves = curves.iter().map(start).collect();
        in_order_of_time(curves)
    }

    #[inline(always)]
    fn add_at_one_time<S: Simd>(&mut self, simd: S, visits: &[Visit]) {
        let Self { past, product, .. } = self;
        past.reach(visits[0].time);
        let needed = product.tiles_for(&past.band);
        product.reserve(simd, 1);
        let (term, earlier) = product.vacancy();
        if past.add_tied(simd, visits, &mut earlier[..needed], term) {
            product.open(past.band.clone(), past.band.end);
            for tile in tiles_of(&past.band) {
                *product.later(term, tile) = past.weights[tile];
            }
        }
    }

    #[inline(always)]
    fn add_at_nodes<S: Simd>(&mut self, simd: S, visits: &[Visit], nodes: &Nodes) {
        let (past, product, staged) = (&mut self.past, &mut self.product, &mut self.staged);
        let tiles = past.tiles;
        if staged.is_empty() {
            *staged = bytemuck::zeroed_vec(tiles.count());
        }
        let columns = tiles.band(visits[visits.len() - 1].time).end;
        product.reserve(simd, nodes.terms().count());
        // Each term's place in the queue, and how many tiles it needs.
        let mut terms = Vec::with_capacity(MOST_TERMS);
        for (time, rows) in nodes.terms() {
            let term = product.open(rows.clone(), columns);
            tiles.weigh(
                time,
                tiles_of(rows),
                #[inline(always)]
                |tile, weights| *product.later(term, tile) = weights,
            );
            terms.push((term, product.tiles_for(rows)));
            for tile in 0..product.tiles_for(rows) {
                *product.earlier(term, tile) = [Tile::ZERO; FEATURES];
            }
        }
        let needed = terms.iter().map(|term| term.1).max().unwrap_or(0);
        let mut runs = visits.chunk_by(|a, b| a.time == b.time).peekable();
        let mut shares = [[Eight::ZERO; STAGED / 8]; MOST_TERMS];
        while runs.peek().is_some() {
            let (mut times, mut count) = ([Eight::splat(visits[0].time); STAGED / 8], 0);
            while let Some(tied) = runs.next_if(|_| count < STAGED) {
                past.reach(tied[0].time);
                times[count / 8].0[count % 8] = tied[0].time;
                count += usize::from(past.add_tied(simd, tied, &mut staged[..needed], count));
            }
            for (group, &times) in times[..count.div_ceil(8)].iter().enumerate() {
                nodes.coefficients(
                    times,
                    #[inline(always)]
                    |term, share| shares[term][group] = share,
                );
            }
            for (tile, staged) in staged[..needed].iter().enumerate() {
                for (&(term, needed), shares) in terms.iter().zip(&shares) {
                    if tile < needed {
                        let mut sum = *product.earlier(term, tile);
                        let shares: &[f64] = &bytemuck::cast_slice(shares)[..count];
                        for (earlier, &share) in staged.iter().zip(shares) {
                            add_multiple(simd, &mut sum, share, earlier);
                        }
                        *product.earlier(term, tile) = sum;
                    }
                }
            }
        }
    }
}
