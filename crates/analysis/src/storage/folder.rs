use std::io::ErrorKind;
use std::path::Path;

use anyhow::Result;
use itertools::izip;
use rayon::prelude::*;
use roughcov_base::{Access, Folder, Interrupted, Monitor, Page, Stage, bad_input, versioned};
use roughcov_chart::Formats;

use super::curves;
use super::mixture::{self, Checksums};
use crate::analysis::Analysis;
use crate::figures::Drawing;
use crate::report;
use crate::scores::Scores;

const KIND: &str = "fit";
const FIT_FILE: &str = "fit.json";
const SCORES_FILE: &str = "scores.csv";
const SCALES_FILE: &str = "scales.csv";
const NOTES_FILE: &str = "notes.json";
const CURVES_FILE: &str = "curves.json";
const RESIDUALS_FILE: &str = "residuals.csv";
const CHECKSUMS_FILE: &str = "checksums.json";
/// The files besides the fit's own that have a checksum.
const CHECKED: [&str; 5] = [
    SCORES_FILE,
    SCALES_FILE,
    NOTES_FILE,
    CURVES_FILE,
    RESIDUALS_FILE,
];

/// A name and its content.
type File = (String, Vec<u8>);

impl Analysis {
    /// Refuses a folder that [`Self::save`] would, so that no fit is computed in vain.
    #[doc(hidden)]
    pub fn check_destination(out: &Path, figures: bool) -> Result<()> {
        versioned::FITS.refuse_newer(&out.join(FIT_FILE))?;
        let mut names = vec![
            FIT_FILE,
            SCORES_FILE,
            NOTES_FILE,
            CURVES_FILE,
            CHECKSUMS_FILE,
            Page::FILE,
        ];
        names.extend(figures.then_some("figures/mean-and-variance.png"));
        Folder::check_usable(out, KIND, &names)
    }

    /// Writes the analysis, its report and any figures to the folder `out`. The report gives
    /// `command`, unless it is empty, as the way to reproduce it.
    ///
    /// After a failure, a kill or a cancellation, the folder opens either as it was or complete.
    pub fn save(
        &self,
        out: &Path,
        figures: Option<Formats>,
        command: &str,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let drawing = figures.map(|Formats { svg }| Drawing {
            svg,
            ..Drawing::default()
        });
        self.save_drawing(out, drawing, command, monitor)
    }

    /// The same, with more say in the figures.
    #[doc(hidden)]
    pub fn save_drawing(
        &self,
        out: &Path,
        figures: Option<Drawing>,
        command: &str,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        Self::check_destination(out, figures.is_some())?;
        let files = self.files(figures, command)?;
        if monitor.is_cancelled() {
            return Err(Interrupted.into());
        }
        let folder = Folder::open(out, KIND, Access::Exclusive, monitor)?;
        // Within a stage, a signal waits for the last file.
        let stage = Stage::begin(monitor, files.len() as u64, "files");
        for (kind, extension) in [("PNG", ".png"), ("SVG", ".svg"), ("PDF", ".pdf")] {
            let is_such = |name: &str| name.ends_with(extension);
            if folder.holds(is_such) && !files.iter().any(|(name, _)| is_such(name)) {
                monitor.note(&format!(
                    "The {kind} figures of the earlier fit are removed, since this one draws none."
                ));
            }
        }
        folder.replace_all(&files)?;
        stage.finish()
    }

    fn files(&self, figures: Option<Drawing>, command: &str) -> Result<Vec<File>> {
        self.scores()?;
        let (report, data) =
            rayon::join(|| self.report_files(figures, command), || self.data_files());
        Ok(report?.into_iter().chain(data?).collect())
    }

    /// The fit comes last, as the mark of a whole folder.
    fn data_files(&self) -> Result<Vec<File>> {
        let mut scores = Vec::new();
        self.scores()?.write_csv(&mut scores)?;
        let line = |text: String| (text + "\n").into_bytes();
        let mut files = vec![
            (SCORES_FILE.to_owned(), scores),
            (
                NOTES_FILE.to_owned(),
                line(serde_json::to_string_pretty(&self.notes)?),
            ),
        ];
        if self.fit.tails.is_some() {
            let mut scales = Vec::new();
            self.scores()?.write_scales(&mut scales)?;
            files.push((SCALES_FILE.to_owned(), scales));
        }
        if let Some(subjects) = self.subjects() {
            files.push((CURVES_FILE.to_owned(), curves::json(subjects)?.into_bytes()));
            if self.fit.model.is_some() {
                let mut residuals = Vec::new();
                self.given_own()?.write_residuals(&mut residuals)?;
                files.push((RESIDUALS_FILE.to_owned(), residuals));
            }
        }
        let sum = |(name, content): &File| (name.clone(), mixture::of_text(content));
        let mut sums: Checksums = files.iter().map(sum).collect();
        sums.insert(FIT_FILE.to_owned(), mixture::of_fit(&self.fit));
        files.push((
            CHECKSUMS_FILE.to_owned(),
            line(serde_json::to_string_pretty(&sums)?),
        ));
        files.push((FIT_FILE.to_owned(), line(serde_json::to_string(&self.fit)?)));
        Ok(files)
    }

    fn report_files(&self, drawing: Option<Drawing>, command: &str) -> Result<Vec<File>> {
        let figures = drawing.map(|it| self.figures_on(it.back_transform));
        let (figures, opening) = figures.transpose()?.unwrap_or_default();
        let Drawing { svg, pdf, .. } = drawing.unwrap_or_default();
        let drawn = roughcov_chart::draw(&figures, Formats { svg })?;
        let pdfs = figures
            .par_iter()
            .map(|it| pdf.then(|| it.figure.pdf()).transpose());
        let (mut files, mut pictures) = (Vec::new(), Vec::new());
        for ((picture, svg), pdf) in izip!(drawn, pdfs.collect::<Result<Vec<_>>>()?) {
            files.extend(svg.map(|svg| (picture.file.replace(".png", ".svg"), svg.into_bytes())));
            files.extend(pdf.map(|pdf| (picture.file.replace(".png", ".pdf"), pdf)));
            files.push((picture.file.clone(), picture.png.clone()));
            pictures.push(picture);
        }
        let page = report::page(self, command, pictures.split_at(opening));
        files.push((Page::FILE.to_owned(), page.into_bytes()));
        Ok(files)
    }

    /// Opens a folder that [`Self::save`] or `roughcov fit` wrote. Only `fit.json` must be there.
    pub fn open(folder: &Path) -> Result<Self> {
        Folder::reading(folder, KIND, || Self::read_all(folder))
    }

    fn read_all(folder: &Path) -> Result<Self> {
        let (mut analysis, has_checksums) = Self::read_checked(folder)?;
        // Release 0.1.0 stores no visits, and leaves other files of an earlier fit lying.
        if !analysis.fit.visits.is_empty() {
            let notes = read(folder, NOTES_FILE, |bytes| {
                Ok(serde_json::from_slice(bytes)?)
            })?;
            analysis.notes = notes.unwrap_or(analysis.notes);
            analysis.subjects = read(folder, CURVES_FILE, |bytes| {
                curves::restore(serde_json::from_slice(bytes)?, &analysis.fit)
            })?;
        }
        let stored_scores = || {
            read(folder, SCORES_FILE, |csv| {
                Scores::from_csv(&analysis.fit, csv)
            })
        };
        if analysis.subjects.is_some() {
            // Scores come from the curves, so a file of them that cannot be read does no harm.
            if !has_checksums
                && let Ok(Some(stored)) = stored_scores()
                && mixture::scores_differ(&analysis, &stored)?
            {
                return Err(mixed(
                    folder,
                    &format!(
                        "{SCORES_FILE} does not follow from {FIT_FILE} and {CURVES_FILE}; fit again or, if you edited it yourself, remove it"
                    ),
                ));
            }
        } else if let Some(mut scores) = stored_scores()? {
            if analysis.fit.tails.is_some() {
                // They are unknown, and not 1, if the file is gone.
                scores.scales.fill(f64::NAN);
                read(folder, SCALES_FILE, |csv| scores.read_scales(csv))?;
            }
            analysis.scores = scores.into();
        }
        Ok(analysis)
    }

    /// Opens only the estimates in a folder, which is enough to score and predict other data.
    pub fn open_fit(folder: &Path) -> Result<Self> {
        Folder::reading(folder, KIND, || Ok(Self::read_checked(folder)?.0))
    }

    /// The same, from a `fit.json` under any name.
    #[doc(hidden)]
    pub fn open_fit_file(path: &Path) -> Result<Self> {
        match path.parent().filter(|_| path.ends_with(FIT_FILE)) {
            Some(folder) => Self::open_fit(folder),
            None => Self::read_fit(path),
        }
    }

    /// The estimates, and whether the folder has checksums.
    fn read_checked(folder: &Path) -> Result<(Self, bool)> {
        let analysis = Self::read_fit(&folder.join(FIT_FILE))?;
        let parse = |bytes: &[u8]| Ok(serde_json::from_slice::<Checksums>(bytes)?);
        // Release 0.1.0, which stores no visits, may have left a later release's checksums lying.
        let sums = read(folder, CHECKSUMS_FILE, parse)?.filter(|_| !analysis.fit.visits.is_empty());
        for (name, stored) in sums.iter().flatten() {
            let found = match name.as_str() {
                FIT_FILE => Some(mixture::of_fit(&analysis.fit)),
                // A reader may be denied the observations, and can predict without them.
                name if CHECKED.contains(&name) => std::fs::read(folder.join(name))
                    .ok()
                    .as_deref()
                    .map(mixture::of_text),
                _ => None,
            };
            if found.is_some_and(|found| found != *stored) {
                return Err(mixed(
                    folder,
                    &format!(
                        "{name} is not the one that {CHECKSUMS_FILE} describes; fit again or, if you edited it yourself, remove {CHECKSUMS_FILE}"
                    ),
                ));
            }
        }
        Ok((analysis, sums.is_some()))
    }

    fn read_fit(path: &Path) -> Result<Self> {
        super::alone(versioned::FITS.read(path, "fit")?).map_err(|error| damaged(path, &error))
    }
}

/// Parses a file, if it is there.
fn read<T>(folder: &Path, name: &str, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<Option<T>> {
    let path = folder.join(name);
    match std::fs::read(&path) {
        Ok(bytes) => parse(&bytes)
            .map(Some)
            .map_err(|error| damaged(&path, &error)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(bad_input!("cannot read {}: {error}", path.display())),
    }
}

fn damaged(path: &Path, error: &anyhow::Error) -> anyhow::Error {
    bad_input!("{} is damaged: {error}", path.display())
}

fn mixed(folder: &Path, sign: &str) -> anyhow::Error {
    bad_input!("{} holds files of different fits: {sign}", folder.display())
}
