//! Unpacks a compressed file, within the limit on size.

use std::io::{self, Read};

use anyhow::Result;
use flate2::bufread::MultiGzDecoder;
use roughcov_base::bad_input;

use crate::limits::{self, MOST_BYTES};

/// Anything that unpacks to more is measured before it is kept.
const UNMEASURED_BYTES: u64 = 64 << 20;

/// The bytes as they are, unless they are packed in a way that this build reads.
pub fn unpacked(file: &str, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let packed = &bytes[..];
    match packed {
        [0x1f, 0x8b, ..] => unpack(file, "gzip", || Box::new(MultiGzDecoder::new(packed))),
        #[cfg(feature = "packages")]
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => unpack(file, "bzip2", || {
            Box::new(bzip2::bufread::MultiBzDecoder::new(packed))
        }),
        #[cfg(feature = "packages")]
        [0xfd, b'7', b'z', b'X', b'Z', ..] => unpack(file, "xz", || {
            Box::new(lzma_rust2::XzReader::new(packed, true))
        }),
        #[cfg(feature = "packages")]
        [0x28, 0xb5, 0x2f, 0xfd, ..] => unpack(file, "Zstandard", || {
            Box::new(zstd::Decoder::with_buffer(packed).expect("a decoder needs only memory"))
        }),
        _ => Ok(bytes),
    }
}

/// The size that a file states can be wrong: gzip's is only its last member's, modulo 4 GiB.
pub fn unpack<'a>(
    file: &str,
    kind: &str,
    decoder: impl Fn() -> Box<dyn Read + 'a>,
) -> Result<Vec<u8>> {
    let damaged = |error| bad_input!("{file} is a damaged or incomplete {kind} file: {error}");
    let (mut first, mut bytes) = (decoder(), Vec::new());
    (&mut first)
        .take(UNMEASURED_BYTES)
        .read_to_end(&mut bytes)
        .map_err(damaged)?;
    let allowed = MOST_BYTES - bytes.len() as u64;
    match io::copy(&mut first.take(allowed + 1), &mut io::sink()).map_err(damaged)? {
        0 => {}
        more if more > allowed => return Err(limits::too_large_unpacked(file)),
        more => {
            bytes.reserve_exact(more as usize);
            bytes.clear();
            decoder().read_to_end(&mut bytes).map_err(damaged)?;
        }
    }
    Ok(bytes)
}
