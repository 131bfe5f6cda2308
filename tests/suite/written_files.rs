//! What writing a file must leave intact.
