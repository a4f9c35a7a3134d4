//! The source of Stack's standard library, for stackc to embed.

/// The name and text of each file.
pub const FILES: &[(&str, &str)] = &[("intrinsics.stk", include_str!("intrinsics.stk"))];
