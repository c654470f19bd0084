//! Files that earlier releases misread or refused.

use itertools::Itertools;
use roughcov_data::Data;

use crate::support::*;

/// As [`rows`], with the times as shares of their range.
fn rescaled(data: &Data) -> Vec<(&str, f64, f64)> {
    let rows = rows(data);
    let (first, last) = rows.iter().map(|row| row.1).minmax().into_option().unwrap();
    let share = |time: f64| (1e9 * (time - first) / (last - first)).round();
    let rescale = |(id, time, value)| (id, share(time), value);
    rows.into_iter().map(rescale).collect()
}

#[test]
fn each_readable_file_gives_the_curves_of_its_twin() {
    for (name, flags) in [
        ("clock-times.csv", ""),
        ("databank.csv", ""),
        ("decimal-values.parquet", ""),
        ("missing-code.csv", "--missing=-999"),
        ("missing-ids.csv", ""),
        ("sas-datetime.csv", ""),
        ("subjects-in-columns.csv", "--layout columns"),
        ("text-dates.parquet", ""),
        ("text-ids.parquet", ""),
        ("thousands.csv", "--decimal comma"),
        ("two-digit-year.csv", ""),
        ("two-variables.csv", "--layout wide --value cd4"),
        ("unit-suffix.csv", "--layout wide"),
        ("visits.csv.gz", ""),
        ("visits.xlsx", ""),
        ("year-month.csv", ""),
    ] {
        let stem = name.split('.').next().unwrap();
        let twin = read_fixture(&format!("readable/{stem}.means.csv"), "").unwrap();
        let data = read_fixture(&format!("readable/{name}"), flags).unwrap();
        assert_eq!(rescaled(&data), rescaled(&twin), "{name}");
        assert_eq!([data.warnings, twin.warnings].concat(), [""; 0]);
    }
}

#[test]
fn each_exported_file_gives_the_times_and_values_of_its_twin() {
    for (name, flags) in [
        ("arrow.feather", ""),
        ("dose-rows.csv", "--where EVID=0"),
        ("frame.rds", ""),
        ("ids-within-sites.csv", "--id site,id"),
        ("legend.xlsx", "--layout columns"),
        ("merged-ids.xlsx", ""),
        ("periods.parquet", ""),
        ("plate-settings.csv", "--layout columns"),
        ("plate.xlsx", "--layout columns --ignore 'T° 600'"),
        ("spss.sav", ""),
        ("stacked-tests.csv", "--where LBTESTCD=ALB"),
        ("stata.dta", ""),
        ("status-letters.tsv", ""),
        ("transport.xpt", ""),
        ("units-row.csv", ""),
    ] {
        let stem = name.split('.').next().unwrap();
        let twin = read_fixture(&format!("readable/{stem}.means.csv"), "").unwrap();
        let data = read_fixture(&format!("readable/{name}"), flags).unwrap();
        assert_eq!(data.curves, twin.curves, "{name}");
        assert_eq!([data.warnings, twin.warnings].concat(), [""; 0]);
    }
}

#[test]
fn each_misleading_export_gets_its_cause_and_a_remedy() {
    for (name, cause, remedy) in [
        (
            "readable/stacked-tests.csv",
            "different variables",
            "--where LBTESTCD=ALB",
        ),
        ("readable/dose-rows.csv", "measurements", "--where EVID=0"),
        (
            "readable/ids-within-sites.csv",
            "split an id",
            "--id site,id",
        ),
        (
            "doubtful/negative-codes.csv",
            "-4 or -2 or -1",
            "--missing=-4",
        ),
        ("doubtful/error-ids.xlsx", "#REF!", "correct it"),
        ("doubtful/formulas.xlsx", "never calculated", "recalculate"),
        ("doubtful/two-encodings.csv", "line 194", "one encoding"),
    ] {
        let message = complaint(read_fixture(name, ""));
        assert_says(&message, cause);
        assert_says(&message, remedy);
    }
}

#[test]
fn each_doubtful_file_gets_its_cause_and_a_remedy() {
    for (name, flags, cause, remedy) in [
        ("short-row", "", "line 31", "write NA"),
        ("no-header", "--layout wide", "missing", "Add a header"),
        ("no-header", "", "missing", "Add a header"),
        ("baseline-column", "", "\"baseline\"", "name it by its time"),
        ("underscore-decimals", "--layout wide", "h0_5", "as a point"),
        ("packed-months", "", "201911", "--date-order ymd"),
        ("packed-days", "", "20191021", "--date-order ymd"),
        ("undeclared-code", "", "-999", "--missing=-999"),
    ] {
        let message = complaint(read_fixture(&format!("doubtful/{name}.csv"), flags));
        assert_says(&message, cause);
        assert_says(&message, remedy);
    }
}
