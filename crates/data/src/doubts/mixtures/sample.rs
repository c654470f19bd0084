//! Some whole subjects, and what the unused columns hold on their rows.

use std::collections::HashMap;

use itertools::{Itertools, izip};
use roughcov_base::text::shortened;

use crate::source::Source;
use crate::subjects::Subjects;

/// These bound the memory that the unused columns take.
const MOST_ROWS: usize = 20_000;
const MOST_LEVELS: usize = 1000;
const LONGEST_LEVEL: usize = 100;

#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    pub value: f64,
    /// How many of the sampled values are smaller.
    pub rank: f64,
    /// Its position among the sampled rows, which are in the order of the table.
    pub row: usize,
    pub level: usize,
}

pub struct Sample {
    /// Each in order of time.
    subjects: Vec<Vec<Point>>,
    rows: Vec<usize>,
}

/// One unused column.
pub struct Factor {
    pub column: usize,
    /// Each level's code as its cell shows it, in order of first appearance.
    pub levels: Vec<String>,
    /// Each in order of time.
    pub subjects: Vec<Vec<Point>>,
}

impl Sample {
    pub fn of(subjects: &Subjects) -> Self {
        let all = &subjects.series;
        let total: usize = all.iter().map(|series| series.times.len()).sum();
        let chosen = all.iter().step_by(total.div_ceil(MOST_ROWS).max(1));
        let mut room = 2 * MOST_ROWS;
        let mut subjects = Vec::new();
        for series in chosen {
            let points = izip!(&series.times, &series.values, &series.spots);
            let points = points.map(|(&time, &value, spot)| Point {
                time,
                value,
                row: spot.0 as usize,
                rank: 0.0,
                level: 0,
            });
            let points = points.sorted_by(|a, b| a.time.total_cmp(&b.time));
            let points = points.take(room.min(MOST_ROWS)).collect_vec();
            room -= points.len();
            subjects.extend((!points.is_empty()).then_some(points));
        }
        let rows = subjects.iter().flatten().map(|point| point.row);
        let rows = rows.sorted_unstable().collect_vec();
        let values = subjects.iter().flatten().map(|point| point.value);
        let values = values.sorted_by(f64::total_cmp).collect_vec();
        for point in subjects.iter_mut().flatten() {
            point.rank = values.partition_point(|&value| value < point.value) as f64;
            point.row = rows.partition_point(|&row| row < point.row);
        }
        Self { subjects, rows }
    }

    /// Those of `columns` that could be read, and have few enough levels to group the rows.
    pub fn factors(&self, source: &Source, columns: Vec<usize>) -> impl Iterator<Item = Factor> {
        let mut coded = vec![(HashMap::<String, usize>::new(), Vec::new()); columns.len()];
        source.glance(&columns, &self.rows, &mut |index, cell| {
            let (levels, codes) = &mut coded[index];
            if levels.len() <= MOST_LEVELS {
                let text = cell.text();
                let (text, next) = (shortened(&text, LONGEST_LEVEL), levels.len());
                let known = levels.get(&*text).copied();
                codes.push(
                    known.unwrap_or_else(|| *levels.entry(text.into()).or_insert(next)) as u16,
                );
            }
        });
        let both = columns.into_iter().zip(coded);
        both.filter(|(_, (_, codes))| codes.len() == self.rows.len())
            .filter(|(_, (levels, _))| levels.len() > 1)
            .map(|(column, (levels, codes))| {
                let mut subjects = self.subjects.clone();
                for point in subjects.iter_mut().flatten() {
                    point.level = codes[point.row].into();
                }
                let levels = levels.into_iter().sorted_by_key(|level| level.1);
                let levels = levels.map(|level| level.0).collect();
                Factor {
                    column,
                    levels,
                    subjects,
                }
            })
    }
}
