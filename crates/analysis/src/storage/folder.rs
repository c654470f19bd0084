use std::io::ErrorKind;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::{Access, Folder, Interrupted, Monitor, Page, Stage, bad_input, versioned};
use roughcov_chart::Formats;

use super::curves;
use crate::analysis::Analysis;
use crate::report;
use crate::scores::Scores;

const FIT_FILE: &str = "fit.json";
const SCORES_FILE: &str = "scores.csv";
const SCALES_FILE: &str = "scales.csv";
const NOTES_FILE: &str = "notes.json";
const CURVES_FILE: &str = "curves.json";
const RESIDUALS_FILE: &str = "residuals.csv";

/// A name and its content.
type File = (String, Vec<u8>);

impl Analysis {
    /// Writes the analysis, its report and any figures to the folder `out`. The report gives
    /// `command`, unless it is empty, as the way to reproduce it.
    ///
    /// If `monitor` cancels, the folder is either as it was or complete.
    pub fn save(
        &self,
        out: &Path,
        figures: Option<Formats>,
        command: &str,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        versioned::FITS.refuse_newer(&out.join(FIT_FILE))?;
        let files = self.files(figures, command)?;
        if monitor.is_cancelled() {
            return Err(Interrupted.into());
        }
        let folder = Folder::open(out, "fit", Access::Exclusive, monitor)?;
        folder.check_free(files.iter().map(|(name, _)| name.as_str()))?;
        // Within a stage, a signal waits for the last file.
        let stage = Stage::begin(monitor, files.len() as u64, "files");
        let write = |(name, content): (String, Vec<u8>)| folder.write(&name, content);
        files.into_par_iter().with_max_len(1).try_for_each(write)?;
        folder.remove_old(|_| true)?;
        stage.finish()
    }

    fn files(&self, figures: Option<Formats>, command: &str) -> Result<Vec<File>> {
        self.scores()?;
        let (report, data) =
            rayon::join(|| self.report_files(figures, command), || self.data_files());
        Ok(data?.into_iter().chain(report?).collect())
    }

    fn data_files(&self) -> Result<Vec<File>> {
        let mut scores = Vec::new();
        self.scores()?.write_csv(&mut scores)?;
        let line = |text: String| (text + "\n").into_bytes();
        let mut files = vec![
            (FIT_FILE.to_owned(), line(serde_json::to_string(&self.fit)?)),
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
        Ok(files)
    }

    fn report_files(&self, figures: Option<Formats>, command: &str) -> Result<Vec<File>> {
        let figures = figures.map(|formats| roughcov_chart::draw(&self.figures()?, formats));
        let (mut files, mut pictures) = (Vec::new(), Vec::new());
        for (picture, svg) in figures.transpose()?.unwrap_or_default() {
            files.extend(svg.map(|svg| (picture.file.replace(".png", ".svg"), svg.into_bytes())));
            files.push((picture.file.clone(), picture.png.clone()));
            pictures.push(picture);
        }
        let page = report::page(self, command, &pictures);
        files.push((Page::FILE.to_owned(), page.into_bytes()));
        Ok(files)
    }

    /// Opens a folder that [`Self::save`] or `roughcov fit` wrote. Only `fit.json` must be there.
    pub fn open(folder: &Path) -> Result<Self> {
        let mut analysis = Self::open_fit(folder)?;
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
        if analysis.subjects.is_none()
            && let Some(mut scores) = read(folder, SCORES_FILE, |csv| {
                Scores::from_csv(&analysis.fit, csv)
            })?
        {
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
        Self::open_fit_file(&folder.join(FIT_FILE))
    }

    /// The same, from a `fit.json` under any name.
    #[doc(hidden)]
    pub fn open_fit_file(path: &Path) -> Result<Self> {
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
