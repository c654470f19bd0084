//! What a figure shows, from named arguments.

use anyhow::Result;
use roughcov_analysis::{Analysis, Chosen};
use serde_json::Value;

use crate::arguments::{Arguments, Checked, flag, list, number, text, whole};
use crate::item::{Item, plain};

/// The panels of the figure `name`. The other arguments are the fields of [`Chosen`].
#[doc(hidden)]
pub fn panel(analysis: &Analysis, arguments: Value) -> Result<Item> {
    let mut arguments = Arguments::new(arguments)?;
    let name = arguments.take("name", text)?.unwrap_or_default();
    let components = arguments.take("components", list(whole(0..=u32::MAX.into())))?;
    let chosen = Chosen {
        components: components.map(|all| all.into_iter().map(|one| one as usize).collect()),
        subjects: arguments.take("subjects", list(text))?,
        term: arguments.take("term", text)?,
        by: arguments.take("by", text)?,
        centiles: arguments.take("centiles", list(number))?,
        back_transform: arguments.take("back_transform", flag)? == Some(true),
        followed: arguments.take("followed", flag)?,
        label: arguments.take("label", text)?,
        labels: arguments.take("labels", labels)?.unwrap_or_default(),
    };
    arguments.finish()?;
    analysis.panels(&name, &chosen).map(plain)
}

fn labels(value: &Value) -> Checked<Vec<(String, String)>> {
    let pair = |(column, label): (&String, _)| Some((column.clone(), text(label).ok()?));
    let pairs = value
        .as_object()
        .and_then(|all| all.iter().map(pair).collect());
    pairs.ok_or("texts that are named by their columns".to_owned())
}
