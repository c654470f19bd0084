#!/usr/bin/env bash
# Runs the studies behind docs/reproduction.md, and gathers their figures and summaries in results/paper.
set -euo pipefail

roughcov=$1
paper=results/paper
mkdir -p $paper

"$roughcov" illustrate --out results/illustrations
for study in example1 example2 example2-scaled diffusions bandwidth rates; do
    "$roughcov" run $study >/dev/null
    cp results/$study/summary.parquet $paper/$study-summary.parquet
done
for study in example1 example2 example2-scaled; do
    cp results/$study/comparisons.parquet $paper/$study-comparisons.parquet
done
cp results/rates/rates.parquet $paper/rates.parquet

figure() {
    cp "results/$1/figures/$2.png" "$paper/$3.png"
}
figure illustrations rough-covariances figure-01-rough-covariances
figure illustrations cross-products figure-02-cross-products
figure example1 errors figure-03a-example1-errors
figure example1 eigenvalue-means figure-03b-example1-eigenvalue-means
figure example1 eigenvalue-boxes figure-04-example1-eigenvalue-boxes
figure example1 eigenfunctions figure-05-example1-eigenfunctions
figure example1 surfaces-2 figure-06-example1-surfaces
figure example2 errors figure-07a-example2-errors
figure example2 eigenvalue-means figure-07b-example2-eigenvalue-means
figure example2 eigenvalue-boxes figure-08-example2-eigenvalue-boxes
figure example2 eigenfunctions figure-09-example2-eigenfunctions
figure example2 surfaces-2 figure-10-example2-surfaces
figure example2-scaled errors example2-scaled
figure diffusions errors diffusions
figure bandwidth bandwidth bandwidth
figure rates rates rates
echo "The figures and summaries are in $paper."
