//! Dispatch within limits.
