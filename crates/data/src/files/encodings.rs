//! Text that is not all UTF-8.

use roughcov_base::text::{count, decode};

/// Windows-1252 throughout, unless other lines are plainly UTF-8, as when two programs wrote to one
/// file. Then each line keeps its own encoding, and a warning says so.
pub fn decode_mixed(file: &str, bytes: &[u8]) -> (String, Option<String>) {
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n');
    let is_valid = |line: &[u8]| std::str::from_utf8(line).is_ok();
    let is_utf_16 = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if is_utf_16 || !lines().any(|line| !line.is_ascii() && is_valid(line)) {
        return (decode(bytes), None);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().chunks(1).map(decode));
    }
    let mut others = lines().zip(1..).filter(|(line, _)| !is_valid(line));
    let warning = others.next().map(|(_, number)| {
        format!(
            "{file}, line {number}: this line is not UTF-8, though others are. The odd bytes of {} were read as Windows-1252; check the ids there, and save the file in one encoding",
            count(1 + others.count(), "line")
        )
    });
    (decode(text.as_bytes()), warning)
}
