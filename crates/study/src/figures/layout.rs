//! How any study is cut into figures: colours for methods, titles for cells, and pages.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{BLUE, Captioned, Colour, Figure, GREY, Key, Marker, OTHERS, RED, Symbol};

use crate::config::{CellKey, MethodLabel};
use crate::store::columns::FromColumns;
use crate::store::table::Table;
use crate::summary::Results;

const METHODS_PER_PAGE: usize = 6;
const MOST_PAGES: usize = 12;
/// Beyond this, the nested loops tell the story, and figures of a few cells are only a sample.
const MANY_CELLS: usize = 100;
/// With more cells than this, the figures that need a row for each show only a few for each process.
const ALL_CELLS_UP_TO: usize = 6;
/// Where more fields vary, a title names only the settings that are in use.
const FIELDS_IN_A_TITLE: usize = 5;
const MARKERS: [Marker; METHODS_PER_PAGE] = [
    Marker::Diamond,
    Marker::Plus,
    Marker::Cross,
    Marker::Asterisk,
    Marker::Triangle,
    Marker::Square,
];

/// For lines that stand for something other than methods.
pub const PALETTE: [(Colour, Marker); 8] = [
    (GREY, Marker::Circle),
    (OTHERS[0], Marker::Diamond),
    (OTHERS[1], Marker::Triangle),
    (RED, Marker::Square),
    (OTHERS[3], Marker::Cross),
    (OTHERS[2], Marker::Asterisk),
    (OTHERS[4], Marker::Plus),
    (OTHERS[5], Marker::Ring),
];

/// A method as it is drawn.
#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub method: &'a MethodLabel,
    pub colour: Colour,
    pub marker: Marker,
}

impl Series<'_> {
    pub fn name(&self) -> &str {
        &self.method.name
    }
}

/// Methods in groups that fit on a page. The first triangle is grey, and the first square red.
pub fn styled<'a>(methods: &[&'a MethodLabel]) -> Vec<Vec<Series<'a>>> {
    let style_page = |methods: &[&'a MethodLabel]| {
        let mut spare = OTHERS.into_iter().zip(MARKERS);
        let style = |(index, &method): (usize, &&'a MethodLabel)| {
            let first = methods[..index]
                .iter()
                .all(|earlier| earlier.estimator != method.estimator);
            let (colour, marker) = match method.estimator.as_str() {
                "triangle" if first => (GREY, Marker::Triangle),
                "square" if first => (RED, Marker::Square),
                _ => spare.next()?,
            };
            Some(Series {
                method,
                colour,
                marker,
            })
        };
        methods.iter().enumerate().filter_map(style).collect()
    };
    methods.chunks(METHODS_PER_PAGE).map(style_page).collect()
}

/// The truth, then each method.
pub fn legend(
    truth: Symbol,
    series: &[Series<'_>],
    symbol: impl Fn(&Series<'_>) -> Symbol,
) -> Vec<Key> {
    let methods = series
        .iter()
        .map(|series| Key::new(series.name(), series.colour, symbol(series)));
    [Key::new("truth", BLUE, truth)]
        .into_iter()
        .chain(methods)
        .collect()
}

pub struct Layout<'a> {
    pub results: &'a Results,
    pub methods: Vec<Vec<Series<'a>>>,
    /// The cells that are shown in detail.
    pub examples: Vec<CellKey>,
}

impl<'a> Layout<'a> {
    pub fn new(results: &'a Results) -> Self {
        let all = results.manifest.methods.iter().collect_vec();
        // A long sweep of bandwidths has a figure of its own, and would swamp the others.
        let unswept = all
            .iter()
            .copied()
            .filter(|method| method.sweep.is_none() || method.bandwidth.is_none())
            .collect_vec();
        let shown = if all.len() > METHODS_PER_PAGE && !unswept.is_empty() {
            unswept
        } else {
            all
        };
        Self {
            results,
            methods: styled(&shown),
            examples: examples(&results.cells),
        }
    }

    /// The methods that have values of `metric`, in their usual styles.
    pub fn measuring(&self, metric: &str) -> Vec<Vec<Series<'a>>> {
        let rows = self
            .results
            .summaries
            .iter()
            .filter(|row| row.metric == metric && row.used > 0);
        let names = rows.map(|row| row.method.as_str()).unique().collect_vec();
        let mut pages = self.methods.clone();
        pages.retain_mut(|page| {
            page.retain(|one| names.contains(&one.name()));
            !page.is_empty()
        });
        pages
    }

    /// The levels that these methods claim for their intervals.
    pub fn nominal_levels(&self, series: &[Series<'_>]) -> Vec<f64> {
        let rows = self.results.summaries.iter().filter(|row| {
            row.metric == "interval_level" && series.iter().any(|one| one.name() == row.method)
        });
        rows.filter_map(|row| row.median)
            .unique_by(|level| level.to_bits())
            .collect()
    }

    /// What tells a cell from the others, leaving out the field that is on an axis.
    pub fn title(&self, cell: &CellKey, except: &str) -> String {
        self.title_without(cell, &[except])
    }

    pub fn title_without(&self, cell: &CellKey, except: &[&str]) -> String {
        let fields = cell
            .fields()
            .into_iter()
            .filter(|(name, _)| !except.contains(name) && self.results.varying.contains(name));
        let crowded = self.results.varying.len() > FIELDS_IN_A_TITLE;
        fields
            .filter(|(name, value)| !(crowded && CellKey::is_plain(name, value)))
            .map(|(name, value)| {
                if name == "process" {
                    value
                } else {
                    format!("{name} = {value}")
                }
            })
            .join(", ")
    }

    /// The cells in groups that differ only in `field`.
    pub fn facets(&self, field: &str) -> Vec<Vec<&'a CellKey>> {
        self.facets_without(&[field])
    }

    pub fn facets_without(&self, fields: &[&str]) -> Vec<Vec<&'a CellKey>> {
        let titles = self
            .results
            .cells
            .iter()
            .map(|cell| self.title_without(cell, fields))
            .collect_vec();
        let mut groups = titles.iter().zip(&self.results.cells).into_group_map();
        titles
            .iter()
            .filter_map(|title| groups.remove(title))
            .collect()
    }

    /// The examples in a large table, and only those of its rows that [`Self::pages`] will draw for
    /// them, with the first row of each cell that is drawn. `key` gives a row's cell and method.
    pub fn drawn_rows<T: Table + FromColumns>(
        &self,
        methods: &[Vec<Series<'_>>],
        cells_per_page: usize,
        key: fn(&T) -> (&CellKey, &str),
    ) -> Result<(Vec<CellKey>, Vec<T>)> {
        let (mut cells, mut rows) = (Vec::new(), Vec::new());
        self.results.visit(|row: T| {
            let (cell, method) = key(&row);
            if !self.examples.contains(cell) {
                return;
            }
            let is_first = cells.last() != Some(cell);
            cells.extend(is_first.then(|| cell.clone()));
            let pages_before = (cells.len() - 1) / cells_per_page * methods.len();
            let mut drawn = methods.iter().take(MOST_PAGES.saturating_sub(pages_before));
            if drawn.any(|page| is_first || page.iter().any(|one| one.name() == method)) {
                rows.push(row);
            }
        })?;
        Ok((cells, rows))
    }

    /// Says so, if only some cells are shown in detail.
    pub fn of_examples(&self, caption: &str) -> String {
        match (self.examples.len(), self.results.cells.len()) {
            (shown, all) if shown == all => caption.to_owned(),
            (shown, all) => format!(
                "{caption} Of the {all} cells, {shown} are drawn; the tables hold the rest."
            ),
        }
    }

    /// One figure for each group of methods and each `per_page` of `items`.
    pub fn pages<T>(
        &self,
        (name, caption): (&str, &str),
        methods: &[Vec<Series<'a>>],
        (items, per_page): (&[T], usize),
        draw: impl Fn(&[Series<'a>], &[T]) -> Figure,
    ) -> Vec<Captioned> {
        let pages = items
            .chunks(per_page)
            .cartesian_product(methods)
            .collect_vec();
        let mut caption = caption.to_owned();
        let sampled = self.results.cells.len() > MANY_CELLS
            && per_page < MANY_CELLS
            && items.len() > self.examples.len();
        let most = if sampled {
            methods.len().min(MOST_PAGES)
        } else {
            MOST_PAGES
        };
        if pages.len() > most {
            caption += &format!(
                " Only the first {most} of {} such figures are drawn; the tables hold the rest.",
                pages.len()
            );
        }
        let page = |(index, (items, series)): (usize, &(&[T], &Vec<Series<'a>>))| {
            let mut figure = draw(series, items);
            figure.title = format!("{}: {}", self.results.manifest.text("name"), figure.title);
            let name = if pages.len() == 1 {
                name.to_owned()
            } else {
                format!("{name}-{}", index + 1)
            };
            Captioned::new(&name, &caption, figure)
        };
        pages.iter().take(most).enumerate().map(page).collect()
    }
}

/// The last cell of each process, and with few processes the first too.
fn examples(cells: &[CellKey]) -> Vec<CellKey> {
    let processes = cells
        .iter()
        .map(|cell| &cell.process)
        .unique()
        .collect_vec();
    let is_example = |cell: &&CellKey| {
        let mut own = cells.iter().filter(|other| other.process == cell.process);
        cells.len() <= ALL_CELLS_UP_TO
            || own.clone().next_back() == Some(cell)
            || 2 * processes.len() <= ALL_CELLS_UP_TO && own.next() == Some(cell)
    };
    cells.iter().filter(is_example).cloned().collect()
}

/// Joins the parts that are not empty.
pub fn joined(first: &str, second: &str) -> String {
    [first, second]
        .into_iter()
        .filter(|part| !part.is_empty())
        .join(", ")
}

/// Columns that leave few gaps in the last row.
pub fn columns_for(panels: usize) -> usize {
    if panels == 4 { 2 } else { 3 }
}
