//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use roughcov_base::versioned::{BASELINES, FITS, REPLAYS, STUDIES, UpTo};
use roughcov_base::{
    Access, BadInput, Build, Folder, Interrupted, Monitor, Page, PendingFile, Picture, Silent,
    Stage, TextTable, available_threads, bad_input, catch_panic, is_catching_panics, text,
};

struct Cancelling;

impl Monitor for Cancelling {
    fn begin(&self, _total: u64, _unit: &str) {}
    fn reach(&self, _done: u64) {}
    fn end(&self) {}
    fn is_cancelled(&self) -> bool {
        true
    }
    fn note(&self, _text: &str) {}
    fn warn(&self, _text: &str) {}
}

#[test]
fn failures_are_told_apart() -> Result<()> {
    let flag = "--id";
    let BadInput(message) = bad_input!("give {flag} {}", 1).downcast()?;
    assert_eq!(BadInput(message).to_string(), "give --id 1");
    let stopped = Stage::begin(&Cancelling, 2u64, "steps").reach(1u64);
    assert!(matches!(stopped.unwrap_err().downcast()?, Interrupted));
    Stage::begin(&Silent, 2, "steps").finish()?;
    assert_eq!(catch_panic(is_catching_panics), Ok::<_, String>(true));
    assert!(available_threads() >= 1usize);
    Ok(())
}

#[test]
fn folders_hold_versioned_files() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let access = match Access::Shared {
        Access::Shared | Access::Exclusive => Access::Exclusive,
    };
    let folder = Folder::open(scratch.path(), "note", access, &Silent)?;
    let root: &Path = folder.root();
    folder.check_free(["a.json", "b"])?;
    folder.write("a.json", r#"{"format_version": 1}"#)?;
    let pending: PendingFile = folder.create("b")?;
    let (mut file, _): (File, String) = (pending.handle()?, pending.failure());
    file.write_all(b"1")?;
    pending.commit()?;
    PendingFile::new(&root.join("c"))?.commit_with(b"2")?;
    folder.remove_old(|_: &str| true)?;
    assert_eq!(
        [fs::read(root.join("b"))?, fs::read(root.join("c"))?],
        [b"1", b"2"]
    );

    for UpTo(newest) in [STUDIES, BASELINES, REPLAYS, FITS] {
        let read: serde_json::Value = UpTo(newest).read(&root.join("a.json"), "note")?;
        assert_eq!(read["format_version"], 1);
    }
    assert!(UpTo(0u32).refuse_newer(&root.join("a.json")).is_err());
    let build = serde_json::to_vec(&Build::of(&["code"]).clone())?;
    let Build {
        version,
        code,
        compiler,
        ..
    } = FITS.parse(&build, "the bytes", "build")?;
    assert!(![version, code, compiler].contains(&String::new()));
    Ok(())
}

#[test]
fn text_tables_and_pages_are_written() {
    assert_eq!(text::decode(b"a\r\n"), "a\n");
    assert_eq!(text::significant(0.5, 2usize), "0.50");
    assert_eq!(text::rounded(Some(0.5)), "0.500");
    assert_eq!(text::count(2, "curve"), "2 curves");
    assert_eq!(text::shortened("abc", 2usize), "ab…");
    assert_eq!(text::spreadsheet_safe("=a"), "'=a");
    assert_eq!(text::shell_word("a b"), "'a b'");
    assert!(text::suggestion("tim", ["time"]).contains("time"));

    let TextTable { header, mut rows } = TextTable::new(["column"]);
    rows.push(vec!["cell".to_owned()]);
    let table = TextTable { header, rows };
    assert!(table.layout(80usize).contains("cell"));
    let mut page = Page::new("title");
    page.heading("heading");
    page.paragraph("paragraph");
    page.warning("doubt");
    page.code("command");
    page.table(&table);
    page.figures(&[Picture {
        file: "a.png".to_owned(),
        title: "picture".to_owned(),
        caption: "legend".to_owned(),
        png: vec![0u8],
    }]);
    let html: String = page.finish();
    let parts = ["heading", "paragraph", "doubt", "command", "cell", "legend"];
    assert!(parts.iter().all(|part| html.contains(part)) && Page::FILE == "report.html");
}
