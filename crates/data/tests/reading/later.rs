//! Tables that are read for an earlier fit take its options.

use itertools::Itertools;
use roughcov_data::Target;

use crate::support::*;

#[test]
fn a_fits_own_file_needs_no_flags() {
    for (name, flags) in [
        ("readable/thousands.csv", "--decimal comma"),
        ("readable/missing-code.csv", "--missing=-999"),
        ("readable/two-variables.csv", "--layout wide --value rna"),
        ("readable/unit-suffix.csv", "--layout wide"),
        ("readable/subjects-in-columns.csv", "--layout columns"),
        ("readable/clock-times.csv", ""),
        ("doubtful/packed-months.csv", "--date-order ymd"),
    ] {
        let content = std::fs::read(fixture(name)).unwrap();
        let again = read_like(&content, "", &format_of(&content, flags)).unwrap();
        assert_eq!(
            rows(&again),
            rows(&read(&content, flags).unwrap()),
            "{name}"
        );
        assert_eq!(again.warnings, [""; 0]);
    }
}

#[test]
fn a_flag_overrides_the_fit() {
    let fit = format_of("id;time;value\na;1;1.250\n", "--decimal comma");
    let later = "id,time,value\nb,1,1.250\n";
    let inherited = read_like(later, "", &fit).unwrap();
    assert_eq!(inherited.curves[0].values(), [1250.0]);
    assert_says(&inherited.warnings[0], "--decimal point");
    let stated = read_like(later, "--decimal point", &fit).unwrap();
    assert_eq!(
        (stated.curves[0].values(), stated.warnings.len()),
        (&[1.25][..], 0)
    );
}

#[test]
fn an_order_of_dates_that_the_fit_found_settles_a_later_doubt() {
    let fit = format_of("id,time,value\na,3/31/2024,1\n", "");
    let later = read_like("id,time,value\nb,3/2/2024,1\n", "", &fit).unwrap();
    assert_eq!(rows(&later), [("b", in_march(1), 1.0)]);
}

#[test]
fn a_plain_long_table_suits_a_fit_of_any_layout() {
    for (text, flags) in [
        (
            wide("id", |day| format!("cd4_{day}")),
            "--layout wide --value cd4",
        ),
        (transposed("day", "S"), "--layout columns"),
        (
            clean().replace("id,time,value", "a,b,c"),
            "--id a --time b --value c",
        ),
        (clean().replace(',', "|"), "--delimiter pipe"),
    ] {
        assert_clean(&read_like(clean(), "", &format_of(text, flags)).unwrap());
    }
}

#[test]
fn a_new_subject_may_have_one_wide_column() {
    let fit = format_of(wide("id", |day| format!("cd4_{day}")), "--layout wide");
    let later = read_like("id,cd4_3\nnew,1.5\n", "", &fit).unwrap();
    assert_eq!(rows(&later), [("new", 3.0, 1.5)]);
}

#[test]
fn times_of_another_kind_are_refused() {
    let table = |time| format!("id,time,value\na,{time},1\n");
    for (fit, later, message) in [
        (
            "2024-03-01",
            "3",
            "are numbers, but those of the fit were dates",
        ),
        (
            "3",
            "2024-03-01",
            "are dates, but those of the fit were numbers",
        ),
        (
            "week 3",
            "day 3",
            "are in days, but those of the fit were in weeks",
        ),
    ] {
        let fit = format_of(table(fit), "");
        assert_says(&refusal(read_like(table(later), "", &fit)), message);
    }
}

#[test]
fn targets_are_spelt_as_the_fits_data_were() {
    let fit = format_of(
        "who;when;y\na;1.000;2,5\n",
        "--id who --time when --decimal comma",
    );
    let targets = |text: &str| Target::read_all(Saved::new(text).path(), &options(""), &fit);
    let read = targets("who;when\na;1.500\nb;2,5\n").unwrap();
    let read = read.iter().map(|at| (&*at.id, at.time, &*at.shown));
    assert_eq!(
        read.collect_vec(),
        [("a", 1500.0, "1500"), ("b", 2.5, "2.5")]
    );
    assert_says(&refusal(targets("id,time\na,\n")), "line 2");
}
