//! Translates IR to machine code through Cranelift.
