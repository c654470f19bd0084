//! Reads R's values. `init.c` has expanded them, so nothing here makes R allocate or jump.

use std::ffi::{CStr, c_char, c_int, c_void};

/// R's `SEXP`. It comes only from `init.c`, on R's thread, and is protected for the whole call.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Object(*mut c_void);

// R's codes for its types.
const NULL: c_int = 0;
const LOGICAL: c_int = 10;
const DOUBLE: c_int = 14;
const CHARACTER: c_int = 16;
const LIST: c_int = 19;
const RAW: c_int = 24;

// SAFETY: as in Rinternals.h. Those marked safe take any object.
unsafe extern "C" {
    safe static R_NamesSymbol: Object;
    safe static R_NaString: Object;
    safe fn TYPEOF(object: Object) -> c_int;
    safe fn Rf_xlength(object: Object) -> isize;
    fn Rf_getAttrib(object: Object, name: Object) -> Object;
    fn Rf_nrows(vector: Object) -> c_int;
    fn DATAPTR_RO(vector: Object) -> *const c_void;
    fn R_CHAR(text: Object) -> *const c_char;
}

impl Object {
    pub fn is_null(self) -> bool {
        TYPEOF(self) == NULL
    }

    pub fn numbers(self) -> Option<Vec<f64>> {
        self.cells(DOUBLE)
    }

    pub fn bytes(self) -> Option<Vec<u8>> {
        self.cells(RAW)
    }

    pub fn elements(self) -> Option<Vec<Self>> {
        self.cells(LIST)
    }

    pub fn flags(self) -> Option<Vec<Option<bool>>> {
        let flag = |cell: c_int| (cell != c_int::MIN).then_some(cell != 0);
        Some(self.cells(LOGICAL)?.into_iter().map(flag).collect())
    }

    /// NA becomes `missing`.
    pub fn texts(self, missing: &str) -> Option<Vec<String>> {
        let text = |cell: Self| {
            if cell == R_NaString {
                return missing.to_owned();
            }
            // SAFETY: each cell of a character vector holds a text that ends in a NUL.
            let bytes = unsafe { CStr::from_ptr(R_CHAR(cell)) };
            bytes.to_string_lossy().into_owned()
        };
        Some(self.cells(CHARACTER)?.into_iter().map(text).collect())
    }

    /// Those of a list.
    pub fn names(self) -> Option<Vec<String>> {
        // SAFETY: a list keeps its names as they are given out.
        let names = (TYPEOF(self) == LIST).then(|| unsafe { Rf_getAttrib(self, R_NamesSymbol) });
        names?.texts("NA")
    }

    /// Those of a matrix of numbers.
    pub fn rows(self) -> usize {
        // SAFETY: R fails only for what is not a vector.
        let rows = (TYPEOF(self) == DOUBLE).then(|| unsafe { Rf_nrows(self) });
        rows.unwrap_or(0) as usize
    }

    /// `T` is how R stores a cell of this `kind`.
    fn cells<T: Copy>(self, kind: c_int) -> Option<Vec<T>> {
        (TYPEOF(self) == kind).then(|| match Rf_xlength(self) as usize {
            // The pointer of an empty vector need not be aligned.
            0 => Vec::new(),
            // SAFETY: the vector has this many cells of this kind.
            length => {
                unsafe { std::slice::from_raw_parts(DATAPTR_RO(self).cast(), length) }.to_vec()
            }
        })
    }
}
