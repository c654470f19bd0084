//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use std::fmt::Debug;
use std::path::PathBuf;

use anyhow::Result;
use roughcov_base::BadInput;
use roughcov_data::{
    Column, Data, DateOrder, Decimal, Delimiter, Format, Input, Language, Placed, ReadOptions,
    Roles, Shape, Table, Target, in_keywords, parse_bound,
};
use roughcov_estimator::Curve;
use serde::Serialize;
use serde::de::DeserializeOwned;

fn table(times: fn(Vec<f64>) -> Column) -> Table {
    Table::new("the table")
        .column(
            "id",
            Column::Text(["a", "a", "b"].map(str::to_owned).into()),
        )
        .column("time", times(vec![1.0, 2.0, 1.0]))
        .column("value", Column::Numbers(vec![4.0, 5.0, 6.0]))
        .column("note", Column::Unread(3usize))
}

#[test]
fn tables_are_read_as_curves_cells_and_targets() -> Result<()> {
    let options = ReadOptions {
        id: Some("id".to_owned()),
        time: Some("time".to_owned()),
        value: Some("value".to_owned()),
        layout: Some(Shape::Long),
        delimiter: None::<Delimiter>,
        decimal: None::<Decimal>,
        date_order: None::<DateOrder>,
        missing: vec!["-999".to_owned()],
        sheet: None::<String>,
    };
    let data = Data::read(table(Column::Numbers), &options, false)?;
    let _: (&Vec<Curve>, &Vec<String>, &Vec<String>) =
        (&data.curves, &data.account, &data.warnings);
    assert_eq!(
        (data.file.as_str(), data.ids),
        ("the table", vec!["a".to_owned(), "b".to_owned()])
    );
    assert_eq!(
        (data.origins, data.positions),
        (vec![0.0; 2], vec![0usize, 2])
    );
    let format: Format = data.format;
    assert_eq!(
        (format.dates, format.from_first_visit, &format.unit),
        (false, false, &None::<String>)
    );
    assert_eq!(
        (format.options.layout, format.value_label()),
        (Some(Shape::Long), "value")
    );
    assert_eq!(
        (format.axis_origin(1.0), format.axis_label(1.0)),
        (0.0, "time".to_owned())
    );
    assert_eq!(
        [format.show_time(1.0), format.span((1.0, 2.0))],
        ["1", "1 to 2"]
    );
    assert!(format.with_times_of(&format) == format && format.needs_version_2());
    assert_eq!(
        Data::read_like(table(Column::Numbers), &options, &format)?.curves,
        data.curves
    );
    for times in [Column::Dates, Column::Hours, Column::Days] {
        assert_eq!(Data::read(table(times), &options, true)?.origins, [1.0; 2]);
    }
    let (ids, times) = (
        Column::Numbers(vec![7.0, 8.0]),
        Column::Numbers(vec![1.0, 2.0]),
    );
    let matrix = Table::matrix("the matrix", ids, times, |row: usize, column: usize| {
        (row + column) as f64
    });
    assert_eq!(
        Data::read(matrix, &ReadOptions::default(), false)?.ids,
        ["7", "8"]
    );

    let Placed {
        id,
        time,
        value,
        row,
        column,
        ..
    } = Placed::read_all(table(Column::Numbers), &options)?.remove(2);
    assert_eq!(
        (id.as_str(), time, value, row, column),
        ("b", 1.0, 6.0, 2usize, 2usize)
    );
    let Target {
        id,
        time,
        shown,
        place,
    } = Target::read_all(table(Column::Numbers), &options, &format)?.remove(1);
    assert_eq!((id.as_str(), time, shown.as_str()), ("a", 2.0, "2"));
    assert!(
        Target {
            id,
            time,
            shown,
            place
        }
        .place
        .contains("row")
    );

    let names = ["id", "time", "value", "note"].map(str::to_owned);
    let Roles {
        shape,
        id,
        time,
        needed,
        ..
    } = Roles::of_data("the table", &names, &options, None::<&Format>)?;
    assert_eq!(
        (shape, id, time, needed),
        (Shape::Long, Some(0usize), Some(1usize), vec![0usize, 1, 2])
    );
    assert_eq!(
        Roles::of_targets("the table", &names, &format)?.needed,
        [0, 1]
    );
    Ok(())
}

#[test]
fn refusals_name_flags_that_a_language_can_reword() -> Result<()> {
    let column = || Column::Numbers(vec![1.0, 2.0]);
    let table = Table::new("t")
        .column("id", column())
        .column("time", column());
    let table = table.column("a", column()).column("b", column());
    let refusal = Data::read(Input::Table(table), &ReadOptions::default(), false).unwrap_err();
    let BadInput(message) = refusal.downcast()?;
    assert!(message.contains("give --value."), "{message}");
    assert!(in_keywords(&message, Language::R).contains("give `value`."));
    assert_eq!(
        in_keywords("--layout wide", Language::Python),
        r#"layout="wide""#
    );
    assert!(
        matches!(Input::from("a.csv"), Input::Path(path) if path == PathBuf::from("a.csv").as_path())
    );
    assert_eq!(parse_bound("1970-01-03"), Some(2.0));
    Ok(())
}

#[test]
fn options_keep_their_names_and_types_their_traits() -> Result<()> {
    fn plain<T: Debug + Clone + Send + Sync>() {}
    fn stored<T: PartialEq + Serialize + DeserializeOwned>() {}
    fn copied<T: Debug + Copy + PartialEq>() {}
    plain::<(
        Data,
        Format,
        ReadOptions,
        Placed,
        Roles,
        Column,
        Table,
        Target,
    )>();
    stored::<(Format, ReadOptions, Shape, Delimiter, Decimal, DateOrder)>();
    copied::<(Shape, Delimiter, Decimal, DateOrder, Language)>();
    use {DateOrder::*, Delimiter::*, Shape::*};
    let all = (
        [Long, Wide, Columns],
        [Tab, Semicolon, Pipe, Comma, Space],
        [Decimal::Point, Decimal::Comma],
        [Dmy, Mdy, Ymd],
    );
    assert_eq!(
        serde_json::to_string(&all)?.replace('"', ""),
        "[[long,wide,columns],[tab,semicolon,pipe,comma,space],[point,comma],[dmy,mdy,ymd]]"
    );
    Ok(())
}
