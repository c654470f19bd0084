//! Text files: their encodings, layouts, numbers and times.

use itertools::Itertools;
use roughcov_data::Data;

use crate::support::*;

#[test]
fn every_way_of_saving_a_long_table_gives_the_same_curves() {
    let clean = clean();
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
    let named = long("id,time,value", |id, day, value| {
        format!("José {id},{day},{value}")
    });
    let body = || clean.lines().skip(1);
    let numbered = |separator: &str| {
        let line = |(line, row)| format!("\"{row}\",{line}").replace(',', separator);
        body().zip(1..).map(line).join("\n")
    };
    let headed = |header| clean.replace("id,time,value", header);
    let spaced = clean.replace('\n', "\n\n,,\n");
    let noted = long("note,y,id,t", |id, day, value| {
        format!("\"a; b,\nc\",{value},{id},{day}")
    });
    for bytes in [
        utf16(format!("\u{feff}{}", clean.replace(',', "\t"))),
        utf16(clean.clone()),
        named.chars().map(|c| c as u8).collect(),
    ] {
        assert_clean(&read(bytes, "").unwrap());
    }
    for text in [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        format!("sep=;\n{}", clean.replace(',', ";").replace('.', ",")),
        format!("Trial 7, by time\n,,\nExported,today,noon\n\n{spaced}"),
        headed(" Subject ID , Time (days),VALUE "),
        format!("\"\",id,time,value\n{}", numbered(",")),
        format!("id time value\n{}", numbered(" ")),
        noted,
        format!("id,time,value\n{}", body().sorted().rev().join("\n")),
        clean.replace("\n16,", "\n\u{feff}id,time,value\n16,"),
        format!("{clean}31,4,NA\n5,,1.5\n6,3,\nNaN,1,1\nnull,2,2\n.,3,3\n7,2,.a\n"),
    ] {
        assert_clean(&read(text, "").unwrap());
    }
    assert_clean(&read(headed("who,when,cd4"), "--id who --time WHEN").unwrap());
}

#[test]
fn every_way_of_naming_wide_times_gives_the_same_curves() {
    let plain = |corner| wide(corner, |day| day.to_string());
    let named = |pattern: &str| wide("id", |day| pattern.replace('#', &day.to_string()));
    let with_rna = |own, other: &str| {
        let names = (0..=10).map(|day| other.replace('#', &day.to_string()));
        beside(&named(own), &{ names }.join(","), |_| ["7"; 11].join(","))
    };
    for (text, flags) in [
        (plain("\"\""), ""),
        (plain("").replace('\n', ",\n"), ""),
        (format!("My study\n{}", plain("patient")), ""),
        (named("# [YR#]").replace("NA", ".."), ""),
        (named("cd4_#"), "--layout wide"),
        (named("X#"), "--layout wide"),
        (named("#nm"), "--layout wide"),
        (named("Week # (kg)"), "--layout wide"),
        (
            beside(&named("week-#"), "bmi2", |_| "7".into()),
            "--layout wide",
        ),
        (with_rna("cd4_#", "rna_#"), "--layout wide --value cd4"),
        (
            with_rna("cd4.#", "cd4_percent.#"),
            "--layout wide --value cd4",
        ),
        (with_rna("cd4#", "rna#"), "--layout wide --value cd4"),
        (
            with_rna("week#_cd4", "week#_rna"),
            "--layout wide --value cd4",
        ),
        (transposed("time", "S"), "--layout columns"),
        (transposed("", ""), "--layout columns"),
        (transposed("Wavelength (nm)", "sample "), "--layout columns"),
    ] {
        assert_clean(&read(text, flags).unwrap());
    }
    let dated = wide("id", |day| format!("2024-03-{:02}", day + 1));
    assert_clean_at(&read(dated, "").unwrap(), in_march);
}

#[test]
fn dates_count_days_since_1970() {
    for (pattern, flags, hours) in [
        ("2024-03-#", "", 0.0),
        ("#.03.2024", "", 0.0),
        ("3/#/2024", "--date-order mdy", 0.0),
        ("#/03/24", "--date-order dmy", 0.0),
        ("24/03/#", "--date-order ymd", 0.0),
        ("202403#", "--date-order ymd", 0.0),
        ("#-Mar-24", "", 0.0),
        ("#MAR2024:06:00:00", "", 6.0),
        ("#mar2024 06:00:00", "", 6.0),
        ("\"March #, 2024 6:00 PM\"", "", 18.0),
        ("2024-03-#T08:00:00+02:00", "", 6.0),
    ] {
        let text = timed(|day| pattern.replace('#', &format!("{:02}", day + 1)));
        let data = read(text, flags).unwrap();
        assert!(data.format.dates, "{pattern}");
        assert_clean_at(&data, |day| in_march(day) + hours / 24.0);
    }
    let packed = timed(|day| format!("202403{:02}", day + 1)).replace("time", "date");
    assert_clean_at(&read(packed, "").unwrap(), in_march);
    let day_first = timed(|day| format!("{}/3/2024", day + 9));
    assert_clean_at(&read(day_first, "").unwrap(), |day| in_march(day + 8));
}

#[test]
fn a_month_is_its_first_day() {
    const FROM_MARCH: [u32; 11] = [0, 31, 61, 92, 122, 153, 184, 214, 245, 275, 306];
    for pattern in ["Y-#", "#/Y", "YM#"] {
        let text = timed(|step| {
            let (year, month) = (2024 + (step + 2) / 12, (step + 2) % 12 + 1);
            let dated = pattern.replace('Y', &year.to_string());
            dated.replace('#', &format!("{month:02}"))
        });
        assert_clean_at(&read(text, "").unwrap(), |step| {
            in_march(FROM_MARCH[step as usize])
        });
    }
}

#[test]
fn clocks_count_hours_and_labels_their_own_unit() {
    for (pattern, unit, fraction) in [
        ("#:30", "hours", 0.5),
        ("#:15:00", "hours", 0.25),
        ("Week #", "weeks", 0.0),
        ("#min", "minutes", 0.0),
        ("# days 06:00:00", "days", 0.25),
    ] {
        let data = read(timed(|day| pattern.replace('#', &day.to_string())), "").unwrap();
        assert_eq!(data.format.unit.as_deref(), Some(unit));
        assert_clean_at(&data, |day| f64::from(day) + fraction);
    }
}

#[test]
fn a_missing_code_applies_however_it_is_written_but_spares_true_ids_and_times() {
    let coded = format!(
        "{}3,1,-999.0\n3,2,-9.99e2\n-999,1,1\n4,-999,1\n5,1,ND\n",
        clean()
    );
    assert_clean(&read(coded, "--missing=-999 --missing nd").unwrap());
    let data = read(format!("{}3,1,9\n", clean()), "--missing 9").unwrap();
    assert_eq!(rows(&data), rows(&read(clean(), "").unwrap()));
    assert_says(&data.warnings[0], "the id 9 and the time 9");
}

#[test]
fn times_can_count_from_each_first_visit() {
    let file = Saved::new("id,time,value\na,2024-03-03,1\nb,2024-03-05,3\na,2024-03-01,2\n");
    let data = Data::read(file.path(), &options(""), true).unwrap();
    assert_eq!(rows(&data), [("a", 0., 2.), ("a", 2., 1.), ("b", 0., 3.)]);
    assert_eq!(data.origins, [MARCH, MARCH + 4.0]);
}

#[test]
fn skipped_cells_are_counted() {
    let text = format!("{}31,4,NA\n5,,1.5\n6,3,\n32,1,1\nNaN,1,1\n", clean());
    let account = read(text, "").unwrap().account.join("\n");
    for part in [
        "Read 151 observations of 31 subjects",
        "Skipped 2 missing values (empty or NA), the first on line 152",
        "Skipped 1 missing time",
        "Skipped 1 missing id (such as \"NaN\"), the first on line 156",
        "no observation: 1 subject",
    ] {
        assert_says(&account, part);
    }
}

/// Such a file is cut into pieces that are read in parallel.
#[test]
fn a_large_file_keeps_its_order_and_its_line_numbers() {
    let padding = "x".repeat(200);
    for (note, lines) in [(padding.clone(), 1), (format!("\"{padding}\n1,2,3,4\""), 2)] {
        let mut body = (0..5000).map(|row| format!("{},{},{row}.5,{note}\r\n", row % 7, row / 7));
        let text = format!("id,time,value,note\r\n{}", body.join(""));
        let data = read(&text, "").unwrap();
        assert_eq!(data.positions, (0..7).collect_vec());
        let values = (3..5000).step_by(7).map(|row| f64::from(row) + 0.5);
        assert_eq!(data.curves[3].values(), values.collect_vec());
        let faulty = text.replace(",4000.5,", ",a,").replace(",4900.5,", ",b,");
        let line = 2 + 4000 * lines;
        assert_says(
            &refusal(read(faulty, "")),
            &format!("line {line}, column 3"),
        );
    }
}

#[test]
fn faults_name_their_cause() {
    let clean = clean();
    for (last_rows, cause) in [
        (
            "Total,750,12",
            "line 152, column 1 (id): \"Total\" looks like a summary",
        ),
        (
            "\n\n7,3,~0.5",
            "data, line 154, column 3 (value): \"~0.5\" is not a number",
        ),
        (
            "7,3,Inf",
            "line 152, column 3 (value): \"Inf\" is not a finite number",
        ),
        (
            "7,3,1,5",
            "line 152: the header has 3 cells, but this row has 4",
        ),
        (
            "7,3",
            "line 152: the header has 3 cells, but this row has 2",
        ),
        (
            "\"7,3,1\n8,3,1\n",
            "line 152: a quotation mark is opened and never closed",
        ),
        (
            "7,2024-01-01,1",
            "is a date, but the first time is a number",
        ),
        (
            "7,08:30,1",
            "is a time of day, but the first time is a number",
        ),
    ] {
        assert_says(&refusal(read(format!("{clean}{last_rows}"), "")), cause);
    }
    for (content, cause) in [
        (
            clean.replace("id,time,value\n", "").as_str(),
            "Add a header",
        ),
        (" \n", "data is empty"),
        ("PK\u{3}\u{4}....", "Excel workbook"),
        ("PAR1 and no more", "not a readable Parquet file"),
    ] {
        assert_says(&refusal(read(content, "")), cause);
    }
}

#[test]
fn a_minus_sign_after_a_joiner_is_kept() {
    let before = |pattern: &str| {
        let name = |day: u32| pattern.replace('#', &(11 - day).to_string());
        read(wide("id", name), "--layout wide").unwrap()
    };
    for pattern in ["day_-#", "Day -#"] {
        assert_clean_at(&before(pattern), |day| f64::from(day) - 11.0);
    }
    assert_says(
        &before("day-#").warnings.concat(),
        "not read as a minus sign",
    );
}

#[test]
fn wide_times_in_several_units_are_refused() {
    let unit = |day| if day < 4 { "weeks" } else { "months" };
    let table = wide("id", |day| format!("{day} ({})", unit(day)));
    assert_says(&refusal(read(table, "")), "different units");
}

#[test]
fn row_numbers_before_a_column_of_times_are_passed_over() {
    for axis in ["t", "index", "wavelength"] {
        let table = transposed(axis, "S");
        let numbered = table.lines().enumerate().map(|(row, line)| match row {
            0 => format!(",{line}\n"),
            _ => format!("{},{line}\n", row + 50),
        });
        assert_clean(&read(numbered.collect::<String>(), "--layout columns").unwrap());
    }
}
