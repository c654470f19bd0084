//! An HTML page. Everything that is added to it is escaped.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use html_escape::{encode_double_quoted_attribute, encode_text};

use crate::table::TextTable;

const MOST_ROWS: usize = 500;
const END_OF_FOLD: &str = "</div></details>\n";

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
pub struct Page {
    html: String,
    /// Where the list of contents goes, and the headings after it, whose sections are folded.
    contents: Option<(usize, Vec<String>)>,
}

impl Page {
    /// The report's name in an output folder.
    pub const FILE: &str = "report.html";

    /// A page with only its title.
    pub fn new(title: &str) -> Self {
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n",
            encode_text(title),
            include_str!("style.css")
        );
        let mut page = Self {
            html,
            contents: None,
        };
        page.element("h1", title);
        page
    }

    fn element(&mut self, tag: &'static str, text: &str) {
        let name = tag.split(' ').next().unwrap_or(tag);
        self.html += &format!("<{tag}>{}</{name}>\n", encode_text(text));
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        let Some((_, headings)) = &mut self.contents else {
            return self.element("h2", text);
        };
        let (end, text) = (
            if headings.is_empty() { "" } else { END_OF_FOLD },
            encode_text(text),
        );
        headings.push(text.to_string());
        // A link to what is inside a fold opens it.
        let id = headings.len();
        self.html +=
            &format!("{end}<details><summary><h2>{text}</h2></summary><div id=\"part-{id}\">\n");
    }

    /// Lists the sections that follow, and folds each away.
    #[doc(hidden)]
    pub fn contents(&mut self) {
        self.contents = Some((self.html.len(), Vec::new()));
    }

    /// Adds a list of sentences.
    #[doc(hidden)]
    pub fn list(&mut self, items: &[String]) {
        self.html += "<ul>\n";
        items.iter().for_each(|item| self.element("li", item));
        self.html += "</ul>\n";
    }

    /// Adds a figure that may be a small copy, or without an image only its caption, and links it to
    /// its file.
    #[doc(hidden)]
    pub fn linked_figure(&mut self, figure: &Picture, is_small: bool) {
        let file = encode_double_quoted_attribute(&figure.file);
        self.html += if is_small {
            "<figure class=\"small\">"
        } else {
            "<figure>"
        };
        if !figure.png.is_empty() {
            self.image(figure);
        }
        let caption = encode_text(if figure.png.is_empty() {
            &figure.title
        } else {
            &figure.caption
        });
        self.html += &format!(
            "<figcaption>{caption} (<a href=\"{file}\">{file}</a>)</figcaption></figure>\n"
        );
    }

    fn image(&mut self, figure: &Picture) {
        let (alternative, data) = (
            encode_double_quoted_attribute(&figure.title),
            STANDARD.encode(&figure.png),
        );
        self.html += &format!("<img alt=\"{alternative}\" src=\"data:image/png;base64,{data}\">\n");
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
        self.html += "<div class=\"scroll\"><table>\n";
        let body = table.rows.iter().take(MOST_ROWS).map(|row| ("td", row));
        for (tag, row) in [("th", &table.header)].into_iter().chain(body) {
            self.html += "<tr>";
            row.iter().for_each(|cell| self.element(tag, cell));
            self.html += "</tr>\n";
        }
        self.html += "</table></div>\n";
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
        self.html += "<figure>";
        self.image(figure);
        match figure.file.as_str() {
            "" => self.element("figcaption", &figure.caption),
            file => self.element("figcaption", &format!("{} ({file})", figure.caption)),
        }
        self.html += "</figure>\n";
    }

    /// The HTML.
    pub fn finish(mut self) -> String {
        if let Some((place, headings)) = self.contents.filter(|(_, all)| !all.is_empty()) {
            let link = |(id, text)| format!("<li><a href=\"#part-{id}\">{text}</a></li>\n");
            let links: String = (1..).zip(headings).map(link).collect();
            self.html.insert_str(
                place,
                &format!("<nav><h2>Contents</h2><ol>\n{links}</ol></nav>\n"),
            );
            self.html += END_OF_FOLD;
        }
        self.html + "</body>\n</html>\n"
    }
}
