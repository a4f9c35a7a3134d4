//! Runs code on a stack of types.
