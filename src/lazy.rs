//! A value that is computed when it is first asked for.

use std::sync::OnceLock;

use crate::error::{Error, Result};

/// Unlike a bare [`OnceLock`], this holds no lock while it computes. A thread that waits for
/// parallel work takes on other tasks, and one of those may ask for the same value.
#[derive(Debug)]
pub(crate) struct Lazy<T>(OnceLock<T>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    pub fn get(&self, compute: impl FnOnce() -> T) -> &T {
        self.0.get().unwrap_or_else(|| {
            let value = compute();
            self.0.get_or_init(|| value)
        })
    }
}

impl<T> Lazy<Result<T>> {
    pub fn try_get(&self, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.get(compute).as_ref().map_err(Error::clone)
    }
}
