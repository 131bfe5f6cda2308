//! Graph files of each format, through the binary.
