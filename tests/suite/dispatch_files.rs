//! MATPOWER cases and tables of generators, through the binary.
