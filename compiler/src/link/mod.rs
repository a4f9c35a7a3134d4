//! Joins an object file with the runtime into an executable.
