//! Buffers that one piece of work leaves for the next. Fresh memory for a long curve costs more than
//! the arithmetic that is done in it.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Spare(Mutex<Vec<Box<dyn Any + Send>>>);

impl Spare {
    /// The buffers may hold anything that earlier work left there.
    pub fn lend<B: Any + Send + Default, T>(&self, work: impl FnOnce(&mut B) -> T) -> T {
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let used = all().pop().and_then(|used| used.downcast().ok());
        let mut buffers: Box<B> = used.unwrap_or_default();
        let found = work(&mut buffers);
        all().push(buffers);
        found
    }
}
