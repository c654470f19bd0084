//! Conditions on rows, ids of several columns, ignored columns and a stated header.

use roughcov_data::{Column, Roles, Table, Target};

use crate::support::*;

/// The clean table as the test ALB, among two others.
fn stacked() -> String {
    long("id,time,level,test", |id, day, value| {
        format!("{id},{day},positive,HIV\n{id},{day},{value},ALB\n{id},{day},90,")
    })
}

#[test]
fn a_condition_keeps_its_rows_and_counts_the_others() {
    for flags in [
        "--where test=ALB",
        "--where TEST==ALB",
        "--where test!=HIV --where test!=",
    ] {
        let data = read(stacked(), flags).unwrap();
        assert_clean(&data);
        assert_says(&data.account.join("\n"), "left out 300 other rows");
        assert!(!data.account.join("\n").contains("repeat"));
    }
    let either = read(stacked(), "--where test=ALB --where test= --where id=7").unwrap();
    assert_eq!((rows(&either).len(), either.ids.len()), (10, 1));
}

#[test]
fn numbers_match_by_value_unless_they_are_names() {
    let text = "id,time,value,k\na,1,1,1.0\na,2,2,01\na,3,3,9007199254740993\na,4,4,TRUE\n";
    for (value, time) in [
        ("1", 1.0),
        ("01", 2.0),
        ("9007199254740993", 3.0),
        ("true", 4.0),
    ] {
        let data = read(text, &format!("--where k={value}")).unwrap();
        assert_eq!(rows(&data), [("a", time, time)]);
    }
    assert_says(&refusal(read(text, "--where k=9007199254740992")), "no row");
}

#[test]
fn a_mistyped_condition_is_named() {
    assert_says(
        &refusal(read(stacked(), "--where test=alb")),
        "did you mean `ALB`",
    );
    assert_says(
        &refusal(read(stacked(), "--where tset=ALB")),
        "did you mean `test`",
    );
    let idle = complaint(read(stacked(), "--where test=ALB --where id!=99"));
    assert_says(&idle, "'id!=99' changes nothing");
    let shifted = "id,time,value,test\na,1,2,ALB\na,2,2,5,ALB\n";
    assert_says(&refusal(read(shifted, "--where test=ALB")), "line 3");
}

#[test]
fn several_columns_make_an_id_and_never_pool() {
    let text = "site,id,time,y\na/b,c,1,1\na,b/c,1,2\nx,1,1,3\ny,1,1,4\n,1,1,5\n";
    let data = read(text, "--id site,id").unwrap();
    assert_eq!(data.ids, [r"a\/b/c", r"a/b\/c", "x/1", "y/1"]);
    assert_says(&data.account.join("\n"), "Skipped 1 missing id");
    let named_so = read("\"site,id\",site,id,time,y\nq,x,1,1,3\n", "--id site,id").unwrap();
    assert_eq!(named_so.ids, ["q"]);
    let wide = read("site,id,1,2,3\nx,1,4,5,6\ny,1,7,8,9\n", "--id site,id").unwrap();
    assert_eq!(
        (wide.ids, wide.warnings),
        (vec!["x/1".into(), "y/1".into()], vec![])
    );
    assert_says(&refusal(read(text, "--id sight,id")), "\"sight\"");
    assert_says(&refusal(read(text, "--id time,id")), "different columns");
}

#[test]
fn an_ignored_column_is_no_subject_and_no_visit() {
    let heated = beside(&transposed("time", "S"), "T° 600", |_| "37".into());
    assert_clean(&read(&heated, "--layout columns --ignore 'T° 600'").unwrap());
    let visits = beside(&wide("id", |day| day.to_string()), "1.5,baseline", |_| {
        "1,1".into()
    });
    assert_clean(&read(&visits, "--ignore 1.5 --ignore baseline").unwrap());
    assert_says(&refusal(read(&visits, "--ignore 15")), "--ignore is \"15\"");
}

#[test]
fn a_stated_header_is_counted_in_lines() {
    let text = format!("id,time,value\nx,1,1\n\n{}", clean());
    assert_clean(&read(&text, "--header-row 4").unwrap());
    assert_says(&refusal(read(&text, "--header-row 3")), "nothing there");
    let fit = format_of(&text, "--header-row 4");
    assert_clean(&read_like(&text, "", &fit).unwrap());
    assert_clean(&read_like(clean(), "", &fit).unwrap());
}

#[test]
fn a_fit_remembers_each_where_the_table_has_its_column() {
    let fit = format_of(stacked(), "--where test=ALB");
    assert!(fit.needs_version_3() && !format_of(clean(), "").needs_version_3());
    assert_clean(&read_like(stacked(), "", &fit).unwrap());
    let plain = read_like(clean(), "", &fit).unwrap();
    assert_clean(&plain);
    assert_says(&plain.account.join("\n"), "no column \"test\"");
    assert_eq!(
        rows(&read_like(stacked(), "--where id=7", &fit).unwrap()).len(),
        5
    );
    assert_eq!(
        rows(&read_like(stacked(), "--where test=", &fit).unwrap())[0].2,
        90.0
    );

    let fit = format_of("site,id,time,y\nx,1,1,3\n", "--id site,id");
    assert!(fit.needs_version_3());
    for at in ["id,site,time\n1,y,2\n", "id,time\ny/1,2\n"] {
        let targets = Target::read_all(Saved::new(at).path(), &options(""), &fit).unwrap();
        assert_eq!(targets[0].id, "y/1");
    }
}

#[test]
fn a_table_in_memory_is_selected_as_a_file_is() {
    let numbers = |all: [f64; 2]| Column::Numbers(all.into());
    let table = Table::new("frame")
        .column("id", numbers([1.0, 1.0]))
        .column("time", numbers([0.0, 1.0]))
        .column("note", Column::Unread(2))
        .column("value", numbers([0.0, 5.0]))
        .column("EVID", numbers([1.0, 0.0]));
    let data = read_input(table.clone(), "--where EVID=0").unwrap();
    assert_eq!(rows(&data), [("1", 1.0, 5.0)]);
    let names = ["id", "time", "note", "value", "EVID"].map(str::to_owned);
    let roles = Roles::of_data("frame", &names, &options(""), Some(&data.format)).unwrap();
    assert_eq!((roles.needed, roles.checked), (vec![0, 1, 3, 4], vec![2]));
    assert_says(
        &refusal(read_input(table, "--header-row 2")),
        "names its own columns",
    );
}
