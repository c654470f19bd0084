pub const NO_LIMIT: &str = "none";
/// Stands for a stored fit's own value.
pub const FIT: &str = "fit";

/// The settings that tell one cell from another.
#[derive(Clone, Default, PartialEq)]
pub struct CellKey {
    pub process: String,
    pub n: u64,
    pub r: u64,
    pub noise_sd: f64,
    pub times: String,
    pub noise: String,
    pub r_spread: f64,
    pub jitter: f64,
    pub dropout: f64,
    pub noise_scale: String,
    pub gap_jitter: f64,
    pub dropout_slope: f64,
    pub start: String,
    pub rounding: f64,
    pub paths: String,
    pub wrong_share: f64,
    pub wrong_factor: f64,
    pub below: Option<f64>,
    pub above: Option<f64>,
    pub arms: String,
    pub arm_sd: String,
    pub effect: String,
    pub effect_scale: f64,
}

impl CellKey {
    /// Of those with the most levels, figures put the last on their axis.
    pub const NUMERIC: [&str; 12] = [
        "effect_scale",
        "wrong_factor",
        "wrong_share",
        "rounding",
        "dropout_slope",
        "gap_jitter",
        "jitter",
        "dropout",
        "r_spread",
        "noise_sd",
        "n",
        "r",
    ];

    pub fn fields(&self) -> [(&'static str, String); 23] {
        let limit = |limit: Option<f64>| limit.map_or(NO_LIMIT.to_owned(), |it| it.to_string());
        [
            ("process", self.process.clone()),
            ("n", self.n.to_string()),
            ("r", self.r.to_string()),
            ("noise_sd", self.noise_sd.to_string()),
            ("times", self.times.clone()),
            ("noise", self.noise.clone()),
            ("r_spread", self.r_spread.to_string()),
            ("jitter", self.jitter.to_string()),
            ("dropout", self.dropout.to_string()),
            ("noise_scale", self.noise_scale.clone()),
            ("gap_jitter", self.gap_jitter.to_string()),
            ("dropout_slope", self.dropout_slope.to_string()),
            ("start", self.start.clone()),
            ("rounding", self.rounding.to_string()),
            ("paths", self.paths.clone()),
            ("wrong_share", self.wrong_share.to_string()),
            ("wrong_factor", self.wrong_factor.to_string()),
            ("below", limit(self.below)),
            ("above", limit(self.above)),
            ("arms", self.arms.clone()),
            ("arm_sd", self.arm_sd.clone()),
            ("effect", self.effect.clone()),
            ("effect_scale", self.effect_scale.to_string()),
        ]
    }

    /// The oldest format of study folders whose readers know every setting that the cell uses.
    pub fn format_version(&self) -> u32 {
        let mut later = self
            .fields()
            .into_iter()
            .skip_while(|(name, _)| *name != "gap_jitter");
        if later.all(|(name, value)| Self::is_plain(name, &value)) {
            2
        } else {
            3
        }
    }

    /// Names the cell in a word that needs no quoting. It seeds the cell's random stream, so it must
    /// never change; a setting at its default is left out, so that new settings can be added.
    pub fn id(&self) -> String {
        let mut id = word(&self.process, "/");
        for (name, value) in self.fields().into_iter().skip(1) {
            if !Self::is_plain(name, &value) {
                id += &format!("/{name}={}", word(&value, ":"));
            }
        }
        id
    }

    /// Whether a field has the value that leaves it out of an id.
    pub fn is_plain(name: &str, value: &str) -> bool {
        matches!(
            (name, value),
            ("times", "uniform")
                | ("noise" | "paths", "gaussian")
                | ("r_spread" | "jitter" | "dropout", "0")
                | ("noise_scale", "1")
                | ("gap_jitter" | "dropout_slope" | "rounding", "0")
                | ("start", "free")
                | ("wrong_share", "0")
                | ("wrong_factor", "10")
                | ("below" | "above", NO_LIMIT)
                | ("arms", "none")
                | ("arm_sd" | "effect_scale", "1")
                | ("effect", "0")
        )
    }

    /// The names of the fields that differ between `cells`.
    pub fn varying<'a>(cells: impl IntoIterator<Item = &'a Self>) -> Vec<&'static str> {
        let cells: Vec<_> = cells.into_iter().map(Self::fields).collect();
        let Some(first) = cells.first() else {
            return Vec::new();
        };
        let differs = |index: &usize| cells.iter().any(|cell| cell[*index] != first[*index]);
        (0..first.len())
            .filter(differs)
            .map(|index| first[index].0)
            .collect()
    }

    /// The values of the fields in `names`.
    pub fn pick(&self, names: &[&str]) -> Vec<String> {
        self.fields()
            .into_iter()
            .filter(|(name, _)| names.contains(name))
            .map(|(_, value)| value)
            .collect()
    }
}

/// `name(a, b)` as `name:a:b`. Any other text, such as a formula, loses what a shell would mind, and
/// a hash keeps it distinct.
fn word(text: &str, separator: &str) -> String {
    let safe = |c: char| c.is_ascii_alphanumeric() || "/._-=:".contains(c);
    let plain = match text.strip_suffix(')') {
        Some(call) => call.replacen('(', separator, 1).replace(", ", separator),
        None => text.to_owned(),
    };
    if plain.chars().all(safe) && !plain.starts_with('-') {
        return plain;
    }
    let pieces = text.split(|c| !safe(c)).filter(|piece| !piece.is_empty());
    let readable = pieces.collect::<Vec<_>>().join("_");
    let hash = blake3::hash(text.as_bytes()).to_hex();
    format!("{:.40}_{hash:.8}", readable.trim_start_matches('-'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_safe_distinct_and_pinned() {
        assert_eq!(
            word("matern(smoothness=0.5, range=5)", "/"),
            "matern/smoothness=0.5/range=5"
        );
        assert_eq!(word("0.4+1.2*t", ":"), "0.4_1.2_t_2361d011");
        assert_ne!(word("sin(t)+1", ":"), word("sin(t+1)", ":"));
        assert!(word("-t; größer", "/").starts_with("t_gr_er_"));
    }
}
