use crate::format::Format;
use crate::options::ReadOptions;
use crate::selection::Selection;

/// What is wanted of a table, and what is known of it beforehand.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a ReadOptions,
    /// How a fit's own data were read. Each of its options applies if it suits the table.
    pub earlier: Option<&'a Format>,
    pub needs_values: bool,
    /// What was given now, apart from what the fit remembers.
    pub selection: &'a Selection,
}

impl<'a> Request<'a> {
    pub fn new(options: &'a ReadOptions, earlier: Option<&'a Format>, needs_values: bool) -> Self {
        Self {
            options,
            earlier,
            needs_values,
            selection: Selection::ALL,
        }
    }

    pub fn whole_selection(self) -> Selection {
        let earlier = self.earlier.map_or(Selection::ALL, |fit| &fit.selection);
        self.selection.over(earlier)
    }

    pub fn earlier_options(self) -> Option<&'a ReadOptions> {
        self.earlier.map(|format| &format.options)
    }

    /// The fit's missing codes, and any more that were given.
    pub fn missing_codes(self) -> Vec<String> {
        let mut codes = self
            .earlier_options()
            .map_or(Vec::new(), |options| options.missing.clone());
        for code in &self.options.missing {
            if !codes.contains(code) {
                codes.push(code.clone());
            }
        }
        codes
    }
}
