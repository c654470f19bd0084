/// Which columns hold the ids, times and values.
pub enum Columns {
    Long {
        id: usize,
        time: usize,
        value: Option<usize>,
    },
    /// Without an id, subjects are numbered.
    Wide { id: Option<usize>, times: WideTimes },
    /// A column for each subject.
    Transposed { time: usize, subjects: Vec<usize> },
}

/// The columns of a wide table that are named by their times.
#[derive(Default)]
pub struct WideTimes {
    /// Each column, and the part of its name that is the time.
    pub columns: Vec<(usize, String)>,
    pub unit: Option<&'static str>,
    /// The name of the variable that was asked for.
    pub variable: Option<String>,
    /// The columns of other variables. They are no visits of this one.
    pub of_other_variables: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Columns {
    pub fn id(&self) -> Option<usize> {
        match *self {
            Self::Long { id, .. } => Some(id),
            Self::Wide { id, .. } => id,
            Self::Transposed { .. } => None,
        }
    }

    pub fn time(&self) -> Option<usize> {
        match *self {
            Self::Long { time, .. } | Self::Transposed { time, .. } => Some(time),
            Self::Wide { .. } => None,
        }
    }

    pub fn values(&self) -> Vec<usize> {
        match self {
            Self::Long { value, .. } => value.iter().copied().collect(),
            Self::Wide { times, .. } => times.columns.iter().map(|(column, _)| *column).collect(),
            Self::Transposed { subjects, .. } => subjects.clone(),
        }
    }
}
