//! What the R code can ask for. Nothing here touches R.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use roughcov_analysis::{Analysis, Drawing};
use roughcov_base::{Monitor, bad_input};
use roughcov_bridge::{
    FitArguments, Item, Language, curve_columns, estimates, from_json, inquire, panel, record,
    roles, simulate, study, target_roles, true_process,
};
use roughcov_data::parse_wall_clock;

use crate::from_r::Request;
use crate::state::Held;
use crate::{items, placing, predicting};

pub struct Answer {
    pub item: Item,
    /// A new analysis, for R to hold.
    pub analysis: Option<Arc<Analysis>>,
}

pub fn run(mut request: Request, monitor: &dyn Monitor) -> Result<Answer> {
    let path = request.path.take().context("the request has no path");
    let item = match request.task.as_str() {
        "fit" => {
            let data = request.data.context("the request has no data")?;
            let start = Instant::now();
            let (analysis, positions) =
                FitArguments::parse(request.arguments)?.fit(data, monitor)?;
            return whole_fit(analysis, &positions, start);
        }
        "roles" | "target_roles" => column_roles(request)?,
        "wall_clocks" => wall_clocks(&request.texts.unwrap_or_default()),
        "load" => return whole_fit(Analysis::open(&path?)?, &[], Instant::now()),
        "true_process" => true_process(request.arguments)?,
        "from_json" => from_json(serde_json::from_str(
            &request.texts.unwrap_or_default().concat(),
        )?),
        "to_json" => Item::Text(request.arguments.to_string()),
        "study" => {
            let task = request.texts.unwrap_or_default().concat();
            study(&task, path.ok(), request.arguments, monitor)?
        }
        "simulate" => {
            let drawn = simulate(request.arguments, monitor)?;
            record([
                (
                    "id",
                    Item::Numbers(drawn.ids.into_iter().map(f64::from).collect()),
                ),
                ("time", Item::Numbers(drawn.times)),
                ("value", Item::Numbers(drawn.values)),
            ])
        }
        task => {
            let state = request.state.take();
            let state = state.ok_or_else(|| bad_input!("this fit is damaged: it has no state"))?;
            let (analysis, arguments) = (state.analysis()?, &request.arguments);
            let command = arguments["command"].as_str().unwrap_or_default();
            match task {
                "summary" => {
                    let width = arguments["width"].as_u64().unwrap_or(80) as usize;
                    Item::Text(analysis.summary_in(width, Some(Language::R)))
                }
                "report" => {
                    Item::Text(analysis.report_on(command, arguments["back_transform"] == true)?)
                }
                "save" => {
                    let [figures, svg, pdf, back_transform] =
                        ["figures", "svg", "pdf", "back_transform"]
                            .map(|name| arguments[name] == true);
                    let figures = figures.then_some(Drawing {
                        svg,
                        pdf,
                        back_transform,
                    });
                    analysis.save_drawing(&path?, figures, command, monitor)?;
                    Item::Nothing
                }
                "curve_columns" => curve_columns(analysis.fit()),
                "inquire" => {
                    let frame = request.targets.map(|frame| (frame, request.columns));
                    inquire(&analysis, request.arguments, frame)?
                }
                "panel" => panel(&analysis, request.arguments)?,
                "fitted" | "normalised" => placing::fitted(&analysis, request)?,
                "predict" | "assess" | "rates" | "scores" | "wrong_values" => {
                    predicting::answer(&analysis, request)?
                }
                other => bail!("there is no task {other}"),
            }
        }
    };
    Ok(Answer {
        item,
        analysis: None,
    })
}

/// Which texts are dates without a zone, and their days; NaN for any in doubt.
fn wall_clocks(texts: &[String]) -> Item {
    let all = Vec::from_iter(texts.iter().map(|text| parse_wall_clock(text)));
    record([
        (
            "found",
            Item::Flags(all.iter().map(Option::is_some).collect()),
        ),
        ("days", Item::Numbers(all.into_iter().flatten().collect())),
    ])
}

/// For a new fit, or for more data or targets if the request has a fit.
fn column_roles(request: Request) -> Result<Item> {
    let (table, names, rows) = request.header.context("the request has no header")?;
    let analysis = request.state.map(Held::analysis).transpose()?;
    match analysis.as_ref().map(|fitted| &fitted.fit().input) {
        Some(format) if request.task == "target_roles" => {
            target_roles(&names, request.arguments, format)
        }
        format => roles((&table, &names, rows), request.arguments, format),
    }
}

fn whole_fit(analysis: Analysis, positions: &[usize], start: Instant) -> Result<Answer> {
    let (subjects, scores) = (analysis.subjects(), analysis.scores()?);
    let item = record([
        // What the libraries took, which checks/overhead.R compares with the whole call.
        ("seconds", Item::Number(start.elapsed().as_secs_f64())),
        ("estimates", estimates(&analysis)),
        (
            "scores",
            items::scores(scores, analysis.fit().components, subjects),
        ),
        ("positions", items::positions(positions.iter().copied())),
        (
            "findings",
            Item::Texts(analysis.findings_in(Some(Language::R))),
        ),
        ("account", Item::Texts(analysis.account().to_vec())),
        ("warnings", Item::Texts(analysis.warnings_in(Language::R))),
    ]);
    let analysis = Some(Arc::new(analysis));
    Ok(Answer { item, analysis })
}
