//! A source position packed into one integer, so that code which can fail carries a constant and no table.

const COLUMN_BITS: u32 = 20;
const LINE_BITS: u32 = 26;

/// `file` indexes the program's file names. Line 0 means no position. A line or column too large is clamped.
pub fn pack(file: u32, line: u32, column: u32) -> i64 {
    let clamp = |number: u32, bits: u32| i64::from(number.min((1 << bits) - 1));
    (i64::from(file) << (LINE_BITS + COLUMN_BITS))
        | (clamp(line, LINE_BITS) << COLUMN_BITS)
        | clamp(column, COLUMN_BITS)
}

/// The file, line and column.
pub fn unpack(site: i64) -> (u32, u32, u32) {
    let low = |number: i64, bits: u32| (number & ((1 << bits) - 1)) as u32;
    ((site as u64 >> (LINE_BITS + COLUMN_BITS)) as u32, low(site >> COLUMN_BITS, LINE_BITS), low(site, COLUMN_BITS))
}
