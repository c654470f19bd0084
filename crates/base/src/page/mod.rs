//! An HTML page. Everything that is added to it is escaped.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use html_escape::{encode_double_quoted_attribute, encode_text};

use crate::table::TextTable;

const MOST_ROWS: usize = 500;

/// A figure that has been drawn.
pub struct Picture {
    /// Its path within the output folder; empty if it has no file.
    pub file: String,
    /// The title that is drawn on it.
    pub title: String,
    /// What a reader needs to know of it.
    pub caption: String,
    /// The image.
    pub png: Vec<u8>,
}

/// A self-contained HTML report.
pub struct Page(String);

impl Page {
    /// The report's name in an output folder.
    pub const FILE: &str = "report.html";

    /// A page with only its title.
    pub fn new(title: &str) -> Self {
        let mut page = Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n",
            encode_text(title),
            include_str!("style.css")
        ));
        page.element("h1", title);
        page
    }

    fn element(&mut self, tag: &'static str, text: &str) {
        let name = tag.split(' ').next().unwrap_or(tag);
        self.0 += &format!("<{tag}>{}</{name}>\n", encode_text(text));
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    /// Adds plain text.
    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// Adds text that stands out.
    pub fn warning(&mut self, text: &str) {
        self.element("p class=\"warning\"", text);
    }

    /// Adds text whose layout is kept.
    pub fn code(&mut self, text: &str) {
        self.element("pre", text);
    }

    /// Adds a table, or the start of a very long one.
    pub fn table(&mut self, table: &TextTable) {
        self.0 += "<div class=\"scroll\"><table>\n";
        let body = table.rows.iter().take(MOST_ROWS).map(|row| ("td", row));
        for (tag, row) in [("th", &table.header)].into_iter().chain(body) {
            self.0 += "<tr>";
            row.iter().for_each(|cell| self.element(tag, cell));
            self.0 += "</tr>\n";
        }
        self.0 += "</table></div>\n";
        if table.rows.len() > MOST_ROWS {
            self.paragraph(&format!(
                "These are the first {MOST_ROWS} of {} rows.",
                table.rows.len()
            ));
        }
    }

    /// Adds a section of figures, if there are any.
    pub fn figures(&mut self, figures: &[Picture]) {
        if !figures.is_empty() {
            self.heading("Figures");
        }
        figures.iter().for_each(|figure| self.figure(figure));
    }

    /// Adds a figure to the present section.
    pub fn figure(&mut self, figure: &Picture) {
        let (alternative, data) = (
            encode_double_quoted_attribute(&figure.title),
            STANDARD.encode(&figure.png),
        );
        self.0 +=
            &format!("<figure><img alt=\"{alternative}\" src=\"data:image/png;base64,{data}\">\n");
        match figure.file.as_str() {
            "" => self.element("figcaption", &figure.caption),
            file => self.element("figcaption", &format!("{} ({file})", figure.caption)),
        }
        self.0 += "</figure>\n";
    }

    /// The HTML.
    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }
}
