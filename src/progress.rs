//! How a long computation tells its caller where it stands.

/// Called with what is being done, and the share of that which is done, from 0 to 1.
pub(crate) type Watch<'a> = &'a (dyn Fn(&'static str, f64) + Sync);

/// For a caller that shows no progress.
pub(crate) const UNWATCHED: Watch<'static> = &|_, _| ();
