//! The runtime functions that compiled code calls.

/// A runtime function. The library reaches the entry `name` as the intrinsic `__name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry(u16);

pub struct Description {
    pub name: &'static str,
    pub params: &'static [Kind],
    pub result: Option<Kind>,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A 64-bit integer or a raw address. Nothing narrower crosses, so no C ABI's extension rules matter.
    Word,
    F32,
    F64,
    /// A counted reference that the caller keeps.
    Borrowed,
    /// A counted reference that is handed over.
    Owned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The result depends on the arguments alone, so the call may be shared or left out.
    Pure,
    World,
    NeverReturns,
}

const ENTRIES: &[Description] = &[];

impl Entry {
    pub fn named(name: &str) -> Option<Entry> {
        ENTRIES.iter().position(|entry| entry.name == name).map(|index| Entry(index as u16))
    }

    pub fn describe(self) -> &'static Description {
        &ENTRIES[usize::from(self.0)]
    }
}
