use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::TextTable;
use roughcov_base::text::{rounded, significant};

use crate::config::CellKey;
use crate::measure::{METRICS, Quantity};
use crate::store::columns::FromColumns;
use crate::store::manifest::Manifest;
use crate::store::rows::SummaryRow;
use crate::store::table::{self, Table};

/// A finished study, as its folder holds it.
pub struct Results {
    root: PathBuf,
    pub manifest: Manifest,
    pub cells: Vec<CellKey>,
    /// The names of the fields that tell the cells apart.
    pub varying: Vec<&'static str>,
    pub summaries: Vec<SummaryRow>,
    /// Where the summaries of each cell and method are.
    positions: HashMap<(String, String), Range<usize>>,
}

impl Results {
    pub fn read(root: &Path) -> Result<Self> {
        let manifest = Manifest::read(root)?;
        let summaries: Vec<SummaryRow> = table::read(root)?;
        let cells = summaries
            .iter()
            .map(|row| &row.cell)
            .dedup()
            .cloned()
            .collect_vec();
        let (mut positions, mut end) = (HashMap::new(), 0);
        for rows in summaries.chunk_by(|a, b| (&a.cell, &a.method) == (&b.cell, &b.method)) {
            let key = (rows[0].cell.id(), rows[0].method.clone());
            positions.insert(key, end..end + rows.len());
            end += rows.len();
        }
        Ok(Self {
            root: root.to_owned(),
            manifest,
            varying: CellKey::varying(&cells),
            cells,
            summaries,
            positions,
        })
    }

    pub fn table<T: Table + FromColumns>(&self) -> Result<Vec<T>> {
        table::read(&self.root)
    }

    /// For a table that may be too large to hold.
    pub fn visit<T: Table + FromColumns>(&self, visit: impl FnMut(T)) -> Result<()> {
        table::visit(&self.root, visit)
    }

    /// A table that only some studies have.
    pub fn optional_table<T: Table + FromColumns>(&self) -> Result<Vec<T>> {
        if self.root.join(T::FILE).exists() {
            self.table()
        } else {
            Ok(Vec::new())
        }
    }

    /// Whether some fit has a value of `metric`.
    pub fn has(&self, metric: &str) -> bool {
        (self.summaries.iter()).any(|row| row.metric == metric && row.used > 0)
    }

    /// Whether some method estimated or tested the effect of a trial.
    pub fn has_effects(&self) -> bool {
        ["p_any", "p_changes", "effect_error"]
            .iter()
            .any(|metric| self.has(metric))
    }

    /// The metric that says most of the study.
    pub fn headline(&self) -> &'static str {
        let first = ["rejected_any", "rejected_changes", "effect_error"]
            .into_iter()
            .find(|it| self.has(it));
        first.unwrap_or("hs_error")
    }

    /// The user's own metrics.
    pub fn own_metrics(&self) -> Vec<&str> {
        let names = self
            .summaries
            .iter()
            .map(|row| row.metric.as_str())
            .unique();
        names.filter(|name| !Quantity::is_built_in(name)).collect()
    }

    /// The estimands that some method gave intervals for.
    pub fn covered(&self) -> Vec<&'static str> {
        let present: HashSet<&str> = self
            .summaries
            .iter()
            .map(|row| row.metric.as_str())
            .collect();
        let names = METRICS
            .iter()
            .map(|metric| metric.name)
            .filter(|name| present.contains(name));
        names
            .filter_map(|name| name.strip_prefix("coverage_"))
            .collect()
    }

    /// The different values of one of the cells' fields, in the order of the study.
    pub fn levels(&self, field: &str) -> Vec<String> {
        self.cells
            .iter()
            .flat_map(|cell| cell.pick(&[field]))
            .unique()
            .collect()
    }

    /// A row for each cell and method, which counts its fits.
    pub fn counts(&self) -> impl Iterator<Item = &SummaryRow> {
        self.summaries.iter().filter(|row| row.metric == "hs_error")
    }

    pub fn fits(&self) -> u64 {
        self.counts().map(|row| row.used + row.failed).sum()
    }

    /// The place of a row among the summaries.
    pub fn position(&self, cell: &CellKey, method: &str, metric: &str) -> Option<usize> {
        let mut rows = self.positions.get(&(cell.id(), method.to_owned()))?.clone();
        rows.find(|&row| self.summaries[row].metric == metric)
    }

    pub fn summary(&self, cell: &CellKey, method: &str, metric: &str) -> Option<&SummaryRow> {
        self.summaries.get(self.position(cell, method, metric)?)
    }

    /// A row for each cell and method, with the mean and standard error of each (metric, heading).
    pub fn overview(&self, metrics: &[(&str, &str)]) -> TextTable {
        let headings = metrics
            .iter()
            .map(|(_, heading)| format!("{heading} (MC se)"));
        let fixed = |names: &[&str]| names.iter().map(|name| name.to_string()).collect_vec();
        let mut table = TextTable::new(
            fixed(&self.varying)
                .into_iter()
                .chain(fixed(&["method"]))
                .chain(headings)
                .chain(fixed(&["used", "failed"])),
        );
        for counts in self.counts() {
            let mut row = counts.cell.pick(&self.varying);
            row.push(counts.method.clone());
            for (metric, _) in metrics {
                let summary = self.summary(&counts.cell, &counts.method, metric);
                row.push(with_error(
                    summary.and_then(|row| row.mean),
                    summary.and_then(|row| row.mc_se),
                ));
            }
            row.extend([counts.used.to_string(), counts.failed.to_string()]);
            table.rows.push(row);
        }
        table
    }
}

/// Such as "0.0712 (0.0031)".
pub fn with_error(value: Option<f64>, error: Option<f64>) -> String {
    match error {
        Some(error) => format!("{} ({})", rounded(value), significant(error, 2)),
        None => rounded(value),
    }
}
