//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use anyhow::Result;
use roughcov_base::{Access, Folder, Picture, Silent};
use roughcov_chart::{
    Axis, BLACK, BLUE, BoxPlot, Captioned, Colour, FAINT, Figure, Formats, GREY, HeatMap, Key,
    Mark, Marker, NestedLoop, OTHERS, Panel, Plot, Point, RED, Surface, Symbol, WHITE, along,
    diverging, draw, mix, range, save, sequential,
};

fn marks() -> Vec<Mark> {
    use Marker::{Asterisk, Circle, Cross, Diamond, Plus, Ring, Square, Triangle};
    let (points, colour) = (|| along((1.0, 2.0), &[1.0, 2.0]), mix(BLACK, WHITE, 0.5));
    let mut marks = vec![
        Mark::Line {
            points: points(),
            colour,
            width: 1.0,
        },
        Mark::Dashed {
            points: points(),
            colour: FAINT,
        },
        Mark::Points {
            points: points(),
            colour: GREY,
            marker: Circle,
            radius: 1.0,
        },
        Mark::Band {
            lower: points(),
            upper: points(),
            colour: diverging(0.1),
        },
        Mark::Box(BoxPlot {
            x: 1.0,
            width: 0.5,
            levels: [1.0; 5],
            outliers: vec![2.0],
            colour,
        }),
        Mark::line(points(), BLUE),
        Mark::thin_line(points(), RED),
    ];
    let others: [Colour; 6] = OTHERS;
    let markers = [Ring, Triangle, Square, Diamond, Plus, Cross, Asterisk];
    marks.extend(markers.map(|marker| Mark::points(points(), others[0], marker)));
    marks.extend(Mark::steps(&[Some(1.0), None], Colour(0, 0, 0)));
    marks
}

fn figure() -> Figure {
    use Symbol::{Band, Box, Dashed, Line, MarkedLine};
    let symbols = [
        Line,
        Dashed,
        Symbol::Marker(Marker::Ring),
        MarkedLine(Marker::Ring),
        Band,
        Box,
    ];
    let legend = Vec::from(symbols.map(|symbol| Key::new("key", BLUE, symbol)));
    let plot = |x: Axis, y: Axis| Plot {
        x,
        y,
        marks: marks(),
    };
    let names = || vec!["a".to_owned(), "b".to_owned()];
    let (values, domain, limits) = (|| vec![0.5; 9], (0.0, 1.0), (0.0, 1.0));
    let (label, axes) = (|| "value".to_owned(), ["s", "t"].map(str::to_owned));
    let factors = vec![("factor".to_owned(), names())];
    let panels = vec![
        Panel::new("plot", plot(Axis::tight("x"), Axis::log("y"))).with_keys(legend.clone()),
        Panel::new(
            "",
            plot(
                Axis::categories("x", names()),
                Axis::whole("y").including([0.0]),
            ),
        ),
        Panel::new(
            "",
            HeatMap {
                values: values(),
                domain,
                axes,
                limits,
                palette: sequential,
                label: label(),
            },
        ),
        Panel::new(
            "",
            Surface {
                values: values(),
                domain,
                limits,
                label: label(),
            },
        ),
        Panel::new(
            "",
            NestedLoop {
                y: Axis::linear("y").clone(),
                marks: marks(),
                factors,
            },
        ),
        Panel::empty("empty").with_row_heading("row"),
    ];
    Figure {
        title: "everything".to_owned(),
        legend,
        columns: 3usize,
        panels,
    }
}

#[test]
fn every_mark_and_panel_is_drawn_and_saved() -> Result<()> {
    let extent: Vec<Point> = marks()[0].extent();
    assert_eq!(range(extent.iter().map(|point| point.1)), (1.0, 2.0));
    let (png, svg): (Vec<u8>, String) = (figure().png()?, figure().svg()?);
    assert!(png.starts_with(b"\x89PNG") && svg.contains("everything"));

    let Captioned {
        name,
        caption,
        figure,
    } = Captioned::new("all", "All of it.", figure());
    let figures = vec![Captioned {
        name,
        caption,
        figure,
    }];
    let drawn: Vec<(Picture, Option<String>)> = draw(&figures, Formats { svg: true })?;
    assert_eq!(drawn[0].1, Some(svg));
    let scratch = tempfile::tempdir()?;
    let folder = Folder::open(scratch.path(), "figure", Access::Exclusive, &Silent)?;
    let saved: Vec<Picture> = save(&folder, Some(Formats::default()), || Ok(figures))?;
    assert_eq!(std::fs::read(scratch.path().join(&saved[0].file))?, png);
    Ok(())
}
