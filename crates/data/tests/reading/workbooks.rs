//! Excel workbooks.

use roughcov_data::Data;

use crate::advice::follow;
use crate::support::*;

#[test]
fn dates_count_from_either_epoch_and_notes_need_no_flag() {
    let dated = read_fixture("writers/dates-1904.xlsx", "").unwrap();
    assert_clean_at(&dated, in_march);
    assert_clean(&read_fixture("writers/dates-1904.xlsx", "--time clock").unwrap());
    let dated = read_fixture("writers/sheets.xlsx", "--sheet 'all visits'").unwrap();
    assert_clean_at(&dated, in_march);
}

#[test]
fn several_sheets_of_data_need_a_choice_which_a_fit_keeps() {
    let path = fixture("writers/sheets.xlsx");
    let content = std::fs::read(&path).unwrap();
    assert_clean_at(&follow(&content, "", "--sheet 'All visits'"), in_march);
    let wide = follow(&content, "", "--sheet Wide");
    assert_clean(&wide);
    assert_clean(&Data::read_like(path, &options(""), &wide.format).unwrap());
    assert_clean(&Data::read_like(Saved::new(clean()).path(), &options(""), &wide.format).unwrap());
    assert_says(
        &refusal(read(&content, "--sheet Wdie")),
        "did you mean `Wide`",
    );
    assert_says(&refusal(read(clean(), "--sheet Wide")), "not a workbook");
}

#[test]
fn a_fault_names_the_sheet_and_the_row() {
    let flags = "--sheet 'All visits' --time clock --value date";
    let message = refusal(read_fixture("writers/sheets.xlsx", flags));
    assert_says(&message, "sheet \"All visits\", row 3, column 3 (date)");
}

#[test]
fn a_merged_id_stands_for_its_own_rows_only() {
    let data = read_fixture("writers/merged.xlsx", "").unwrap();
    assert_clean(&data);
    assert_says(&data.account.join("\n"), "Skipped 1 missing id");
}

#[test]
fn merged_cells_are_filled_in_any_column_but_that_of_the_values() {
    assert_clean(&read_fixture("packages/merged.ods", "").unwrap());
    let data = read_fixture("packages/durations.xlsx", "").unwrap();
    assert_eq!(data.curves[0].values(), [1.0, 2.0]);
    assert_says(&data.warnings[0], "row 3, column 3: a value is merged");
}

#[test]
fn durations_are_counted_in_hours_and_the_account_says_so() {
    let data = read_fixture("packages/durations.xlsx", "--value lasted").unwrap();
    assert_eq!(
        rows(&data),
        [("1", 24.0, 30.0), ("1", 48.0, 60.0), ("1", 72.0, 90.0)]
    );
    assert_says(&data.account.join("\n"), "are hours from 24 to 72");
    assert_says(
        &data.account.join("\n"),
        "values are durations or times of day, counted in hours",
    );
}

#[test]
fn a_formula_is_not_read_as_the_zero_that_stands_in_for_its_result() {
    assert_says(
        &refusal(read_fixture("packages/zero-formulas.xlsx", "")),
        "never calculated",
    );
}
