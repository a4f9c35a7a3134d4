//! Lowers checked bodies to IR, once for each set of concrete types.
