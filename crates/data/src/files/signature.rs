//! Tells the files of statistics packages by their first bytes.

const SAS: &[u8] = &[0xc2, 0xea, 0x81, 0x60, 0xb3, 0x14, 0x11, 0xcf];

#[derive(Clone, Copy, PartialEq)]
pub enum Package {
    Stata,
    Spss,
    Sas,
    Transport,
    Rds,
    Feather,
}

impl Package {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let starts = |signature: &[u8]| bytes.starts_with(signature);
        Some(match bytes {
            [102..=115, 1 | 2, 1, 0, ..] => Self::Stata,
            _ if starts(b"<stata_dta>") => Self::Stata,
            _ if starts(b"$FL2") || starts(b"$FL3") => Self::Spss,
            _ if bytes.get(12..20) == Some(SAS) => Self::Sas,
            _ if starts(b"HEADER RECORD*******LIB") => Self::Transport,
            _ if starts(b"X\n\0\0\0") => Self::Rds,
            _ if starts(b"ARROW1") => Self::Feather,
            _ => return None,
        })
    }

    #[cfg(feature = "packages")]
    pub fn name(self) -> &'static str {
        match self {
            Self::Stata => "Stata",
            Self::Spss => "SPSS",
            Self::Sas => "SAS",
            Self::Transport => "SAS transport",
            Self::Rds => "R .rds",
            Self::Feather => "Feather",
        }
    }
}
