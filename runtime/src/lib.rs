//! What every compiled Stack program links against.

#![no_std]

pub mod abi;
