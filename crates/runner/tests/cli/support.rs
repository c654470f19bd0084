use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use polars_arrow::array::{Array, PrimitiveArray, Utf8ViewArray, get_display};
use polars_parquet::read::{
    BasicDecompressor, PageReader, column_iter_to_arrays, infer_schema, read_metadata,
};
use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_roughcov");

/// Two cells, two methods and four replications.
pub const STUDY: &str = r#"name = "tiny"
seed = 1
replications = 4
grid = 11
orders = 3

[design]
n = 30
r = [4, 8]
noise_sd = 0.3

[[process]]
kind = "brownian-motion"

[[method]]
estimator = "triangle"
bandwidth = 0.4

[[method]]
estimator = "square"
"#;

/// What the released program wrote. A build before it wrote `v2`, in the same format.
pub const RELEASE_0_2: &str = "release-0.2.0";

/// With a copy of one folder of the fixtures.
pub fn fixtures(folder: &str) -> Sandbox {
    let (sandbox, package) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    sandbox.copy_in(&package.join("tests/fixtures").join(folder), ".");
    sandbox
}

/// `text` with one part replaced, which must be there.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old:?} is not in the text");
    text.replacen(old, new, 1)
}

pub type Row = BTreeMap<String, String>;

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// An empty folder to run the program in.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("rough cov's ")
                .tempdir()
                .unwrap(),
        )
    }

    /// With `study` as s.toml.
    pub fn with_study(study: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("s.toml", study);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The names in a folder, sorted; none if it does not exist.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn checkpoints(&self, out: &str) -> Vec<String> {
        let names = self
            .list(&format!("{out}/checkpoints"))
            .into_iter()
            .filter(|name| name.ends_with(".roughcov"));
        names
            .map(|name| format!("{out}/checkpoints/{name}"))
            .collect()
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path());
        // The tests themselves may run in the background, where Ctrl-C is ignored.
        #[cfg(unix)]
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            });
        }
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Ran {
        self.run(arguments).exits(0)
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.command(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    }

    /// Runs s.toml without figures, and returns how many fits were computed.
    #[track_caller]
    pub fn simulate(&self, out: &str) -> u64 {
        self.succeed(&format!("run s.toml --no-figures --out {out}"));
        self.json(&format!("{out}/manifest.json"))["timings"]["fits_computed"]
            .as_u64()
            .unwrap()
    }

    /// The name and type of each column of a Parquet file.
    pub fn columns(&self, name: &str) -> Vec<(String, String)> {
        let mut file = File::open(self.path(name)).unwrap();
        let schema = infer_schema(&read_metadata(&mut file).unwrap()).unwrap();
        schema
            .iter_values()
            .map(|field| (field.name.to_string(), format!("{:?}", field.dtype())))
            .collect()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        let bytes = fs::read(self.path(name)).unwrap();
        let metadata = read_metadata(&mut Cursor::new(&bytes)).unwrap();
        let schema = infer_schema(&metadata).unwrap();
        let mut rows = Vec::new();
        for group in &metadata.row_groups {
            let first = rows.len();
            rows.resize(first + group.num_rows(), Row::new());
            for (field, chunk) in schema.iter_values().zip(group.parquet_columns()) {
                let range = chunk.byte_range();
                let data = bytes[range.start as usize..range.end as usize].to_vec();
                let pages = PageReader::new(Cursor::new(data.into()), chunk, vec![], usize::MAX);
                let pages = vec![BasicDecompressor::new(pages, vec![])];
                let types = vec![&chunk.descriptor().descriptor.primitive_type];
                let (arrays, _) = column_iter_to_arrays(pages, types, field.clone(), None).unwrap();
                let mut rows = rows[first..].iter_mut();
                for array in arrays {
                    for index in 0..array.len() {
                        let row = rows.next().unwrap();
                        row.insert(field.name.to_string(), cell(&*array, index));
                    }
                }
            }
        }
        rows
    }

    /// Byte for byte.
    #[track_caller]
    pub fn assert_same_tables(&self, first: &str, second: &str) {
        let names: Vec<_> = self
            .list(first)
            .into_iter()
            .filter(|name| name.ends_with(".parquet") || name.ends_with(".csv"))
            .collect();
        let has_intervals = self.path(second).join("intervals.parquet").exists();
        assert_eq!(names.len(), 10 + usize::from(has_intervals));
        for name in names {
            let [a, b] =
                [first, second].map(|folder| fs::read(self.path(folder).join(&name)).unwrap());
            assert!(a == b, "{name} differs between {first} and {second}");
        }
    }

    pub fn copy_in(&self, from: &Path, to: &str) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let target = format!("{to}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                self.copy_in(&entry.path(), &target);
            } else {
                self.write(&target, fs::read(entry.path()).unwrap());
            }
        }
    }
}

fn cell(array: &dyn Array, index: usize) -> String {
    let mut text = String::new();
    if array.is_null(index) {
        return text;
    }
    if let Some(texts) = array.as_any().downcast_ref::<Utf8ViewArray>() {
        return texts.value(index).to_owned();
    }
    if let Some(numbers) = array.as_any().downcast_ref::<PrimitiveArray<f64>>() {
        return numbers.value(index).to_string();
    }
    get_display(array, "")(&mut text, index).unwrap();
    text
}

#[derive(Debug)]
pub struct Ran {
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let has_draft = |text: &String| text.contains('\u{fdd0}');
        assert!(
            !has_draft(&stdout) && !has_draft(&stderr),
            "advice was not worded: {stdout}{stderr}"
        );
        Self {
            code: output.status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in {self:#?}"
        );
        self
    }
}

pub fn csv_rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// The numbers in a JSON value, however deeply they are listed.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert!(
            (actual - expected).abs() <= tolerance,
            "{actual} against {expected}"
        );
    }
}

/// The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A reply that suits [`STUDY`]'s grid: mean zero, and the covariance of Brownian motion.
pub fn exact_reply() -> String {
    let covariance: Vec<Vec<f64>> = (0..11)
        .map(|s| (0..11).map(|t| f64::from(s.min(t)) / 10.0).collect())
        .collect();
    serde_json::json!({"mean": vec![0.0; 11], "covariance": covariance, "noise_sd": 0.3})
        .to_string()
}

/// [`STUDY`] and a worker that runs the shell code `action` on each `$request` before it replies.
pub fn with_worker(action: &str, keys: &str) -> Sandbox {
    let method = "[[method]]\nname = \"outside\"\nestimator = \"command\"\ncommand = [\"sh\", \"worker.sh\"]";
    let sandbox = Sandbox::with_study(&format!("{STUDY}\n{method}\n{keys}\n"));
    let reply = exact_reply();
    sandbox.write(
        "worker.sh",
        format!("echo $$ >> pids\nwhile read -r request; do\n{action}\necho '{reply}'\ndone\n"),
    );
    sandbox
}

/// For [`with_worker`]: waits at one data set for as long as the file `hold` exists.
pub const HOLD: &str = "case $request in *r=4/*/rep=3*) while [ -e hold ]; do echo ${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID > held; sleep 0.05; done;; esac";
