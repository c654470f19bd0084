//! An analysis as R holds it. The other half is `state.c`.

use std::ffi::c_void;
use std::sync::{Arc, OnceLock};

use anyhow::Result;
use roughcov_analysis::Analysis;
use roughcov_base::bad_input;
use roughcov_bridge::{Language, call};

use crate::object::Object;

pub struct State {
    analysis: Arc<Analysis>,
    bytes: OnceLock<Option<Vec<u8>>>,
}

impl State {
    /// R frees the box once, through `roughcov_free_state`.
    pub fn new(analysis: Arc<Analysis>) -> Box<Self> {
        let bytes = OnceLock::new();
        Box::new(Self { analysis, bytes })
    }
}

unsafe extern "C" {
    fn roughcov_state_of(vector: Object) -> *const c_void;
}

/// What a fit in R has of its analysis.
pub enum Held {
    Live(Arc<Analysis>),
    /// The fit has been saved, or has come from another process.
    Bytes(Vec<u8>),
}

impl Held {
    pub fn new(vector: Object) -> Result<Self> {
        // SAFETY: the pointer is null or from `State::new`, and `vector` keeps its box alive.
        let state = unsafe { roughcov_state_of(vector).cast::<State>().as_ref() };
        if let Some(state) = state {
            return Ok(Self::Live(state.analysis.clone()));
        }
        let bytes = vector.bytes().map(Self::Bytes);
        bytes.ok_or_else(|| bad_input!("this fit is damaged: its state is not a raw vector"))
    }

    pub fn analysis(self) -> Result<Arc<Analysis>> {
        match self {
            Self::Live(analysis) => Ok(analysis),
            Self::Bytes(bytes) => Analysis::from_bytes(&bytes).map(Arc::new),
        }
    }
}

/// The bytes, which last as long as the state, or null. Nothing here touches R, which does not
/// expect the length of a vector to set off its garbage collector.
#[unsafe(no_mangle)]
extern "C" fn roughcov_state_bytes(state: Option<&State>, length: &mut usize) -> *const u8 {
    let bytes = state.and_then(|State { analysis, bytes }| {
        let analysis = analysis.clone();
        let write = || call(Language::R, Some(1), |_| true, move |_| analysis.to_bytes()).ok();
        bytes.get_or_init(write).as_ref()
    });
    *length = bytes.map_or(0, Vec::len);
    bytes.map_or(std::ptr::null(), Vec::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn roughcov_free_state(_: Option<Box<State>>) {}
