//! Tells `values.c` what an item holds, for it to make R's values.

use std::ffi::c_void;

use roughcov_bridge::Item;

#[repr(C)]
enum Kind {
    Nothing,
    Flags,
    Whole,
    Numbers,
    Matrix,
    Texts,
    Record,
}

#[repr(C)]
struct Outline {
    kind: Kind,
    /// How many entries there are, or how many each of R's columns has.
    length: usize,
    columns: usize,
}

/// For C, which never looks inside.
pub fn opaque(item: &Item) -> *const c_void {
    std::ptr::from_ref(item).cast()
}

/// R's texts cannot hold a NUL.
pub fn without_nuls(mut item: Item) -> Item {
    fn mend(item: &mut Item) {
        let text = |text: &mut String| {
            if text.contains('\0') {
                *text = text.replace('\0', "\u{fffd}");
            }
        };
        match item {
            Item::Text(one) => text(one),
            Item::Texts(all) => all.iter_mut().for_each(text),
            Item::Record(all) => all.iter_mut().for_each(|(_, one)| mend(one)),
            _ => {}
        }
    }
    mend(&mut item);
    item
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_outline(item: &Item) -> Outline {
    let (kind, length, columns) = match item {
        Item::Nothing => (Kind::Nothing, 0, 1),
        Item::Flag(_) => (Kind::Flags, 1, 1),
        Item::Flags(all) => (Kind::Flags, all.len(), 1),
        Item::Whole(count) if i32::try_from(*count).is_ok() => (Kind::Whole, 1, 1),
        Item::Whole(_) | Item::Number(_) => (Kind::Numbers, 1, 1),
        Item::Numbers(all) => (Kind::Numbers, all.len(), 1),
        Item::Matrix { rows, columns, .. } => (Kind::Matrix, *columns, *rows),
        Item::Text(_) => (Kind::Texts, 1, 1),
        Item::Texts(all) => (Kind::Texts, all.len(), 1),
        Item::Record(all) => (Kind::Record, all.len(), 1),
    };
    Outline {
        kind,
        length,
        columns,
    }
}

/// # Safety
/// `numbers` must have room for all the entries of the item's outline.
#[unsafe(no_mangle)]
unsafe extern "C" fn roughcov_copy_numbers(item: &Item, numbers: *mut f64) {
    let outline = roughcov_outline(item);
    // SAFETY: the caller vouches for the room.
    let room = unsafe { std::slice::from_raw_parts_mut(numbers, outline.length * outline.columns) };
    let mut fill = |all: &mut dyn Iterator<Item = f64>| {
        room.iter_mut().zip(all).for_each(|(cell, one)| *cell = one);
    };
    match item {
        Item::Flag(flag) => fill(&mut std::iter::once(f64::from(*flag))),
        Item::Flags(all) => fill(&mut all.iter().map(|&flag| f64::from(flag))),
        Item::Whole(count) => fill(&mut std::iter::once(*count as f64)),
        Item::Number(number) => fill(&mut std::iter::once(*number)),
        Item::Numbers(all) | Item::Matrix { values: all, .. } => fill(&mut all.iter().copied()),
        _ => {}
    }
}

/// One of an item's texts, or of a record's names.
#[unsafe(no_mangle)]
extern "C" fn roughcov_text(item: &Item, index: usize, length: &mut usize) -> *const u8 {
    let text = match item {
        Item::Text(text) => text,
        Item::Texts(all) => &all[index],
        Item::Record(all) => &all[index].0,
        _ => "",
    };
    *length = text.len();
    text.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_part(item: &Item, index: usize) -> &Item {
    match item {
        Item::Record(all) => &all[index].1,
        _ => &Item::Nothing,
    }
}
