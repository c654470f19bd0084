//! A truncated or corrupted file is read or refused, in bounded memory, and never panics.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use roughcov_base::BadInput;
use roughcov_data::{Data, ReadOptions};

const FILES: &[&str] = &[
    "packages/pandas-114.dta",
    "packages/pandas-118.dta",
    "packages/plain.sav",
    "packages/bytes.sav",
    "packages/zlib.zsav",
    "packages/five.xpt",
    "packages/eight.xpt",
    "packages/haven.sas7bdat",
    "packages/table.rds",
    "packages/xz.rds",
    "packages/bzip2.rds",
    "packages/lz4.feather",
    "packages/zstd.feather",
    "packages/polars.feather",
    "packages/checksums.parquet",
    "packages/stacked.parquet",
    "packages/merged.ods",
    "readable/plate.xlsx",
];
/// The limit on what a table unpacks to, with room for a decoder's window.
const MOST_AT_ONCE: usize = 5 << 28;

static LARGEST: AtomicUsize = AtomicUsize::new(0);

struct Measured;

// SAFETY: every call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Measured {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max(layout.size(), Relaxed);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Measured = Measured;

/// A few bytes changed, most often near an end, where the sizes and offsets are.
fn corrupt(bytes: &mut [u8], random: &mut ChaCha8Rng) {
    for _ in 0..random.random_range(1..4) {
        let near = random.random_range(0..bytes.len().min(1500));
        let at = [
            near,
            bytes.len() - 1 - near,
            random.random_range(0..bytes.len()),
        ];
        let at = at[random.random_range(0..3)];
        let byte = [0, 0x7f, 0xff, random.random()][random.random_range(0..4)];
        let end = bytes.len().min(at + random.random_range(1..5));
        bytes[at..end].fill(byte);
    }
}

#[test]
fn damaged_copies_are_read_or_refused() {
    let copies = std::env::var("DAMAGED_COPIES").map_or(60, |count| count.parse().unwrap());
    let (folder, mut faults) = (tempfile::tempdir().unwrap(), Vec::new());
    let path = folder.path().join("copy");
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Data::read(&path, &ReadOptions::default(), false)
    };
    for name in FILES {
        let mut whole = std::fs::read(Path::new("tests/fixtures").join(name)).unwrap();
        // Within its packing, whose checksum would stop any damage from reaching the reader.
        if name.ends_with("xz.rds") {
            let packed = std::mem::take(&mut whole);
            lzma_rust2::XzReader::new(&packed[..], true)
                .read_to_end(&mut whole)
                .unwrap();
        }
        let intact = read(&whole).ok().map(|data| data.curves);
        for copy in 0..copies {
            let (mut bytes, mut random) = (whole.clone(), ChaCha8Rng::seed_from_u64(copy));
            let is_cut = copy % 4 == 0;
            match is_cut {
                true => bytes.truncate(random.random_range(0..whole.len())),
                false => corrupt(&mut bytes, &mut random),
            }
            // A transport file states no count of rows, so a cut at the end of a line may not show.
            let may_be_whole = name.ends_with(".xpt") && bytes.len().is_multiple_of(80);
            let fault = match read(&bytes) {
                Err(error) if !error.is::<BadInput>() => format!("{error:#}"),
                Ok(data) if is_cut && !may_be_whole && Some(&data.curves) != intact.as_ref() => {
                    "lost rows".into()
                }
                _ => match LARGEST.swap(0, Relaxed) {
                    ..=MOST_AT_ONCE => continue,
                    size => format!("asked for {size} bytes"),
                },
            };
            faults.push(format!("{name}, copy {copy}: {fault}"));
        }
    }
    assert_eq!(faults, [""; 0]);
}
