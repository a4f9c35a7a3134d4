//! The runtime functions that compiled code calls.

/// A runtime function. The library reaches the entry `name` as the intrinsic `__name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry(u16);

pub struct Description {
    pub name: &'static str,
    /// What the function is called in the runtime's object file.
    pub symbol: &'static str,
    pub address: *const u8,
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
    /// It does nothing, but the call stays, so that making its arguments can fail.
    Barrier,
    World,
    NeverReturns,
}

impl Entry {
    pub fn all() -> impl Iterator<Item = Entry> {
        (0..).zip(descriptions()).map(|(index, _)| Entry(index))
    }

    pub fn named(name: &str) -> Option<Entry> {
        descriptions().position(|entry| entry.name == name).map(|index| Entry(index as u16))
    }

    /// Whether the library calls it only on a path that is seldom taken, such as for a char that is not ASCII.
    pub fn is_rare(self) -> bool {
        const RARE: [&str; 7] = [
            "is_alphabetic",
            "is_whitespace",
            "is_uppercase",
            "is_lowercase",
            "upper_char",
            "lower_char",
            "fair_state",
        ];
        RARE.contains(&self.describe().name)
    }

    pub fn describe(self) -> &'static Description {
        descriptions().nth(usize::from(self.0)).expect("entries come from the tables")
    }
}

fn descriptions() -> impl Iterator<Item = &'static Description> {
    super::TABLES.iter().copied().flatten()
}

/// A Rust type that an entry may take.
pub(crate) trait Passed {
    const KIND: Kind;
}

/// A Rust type that an entry may give.
pub(crate) trait Returned {
    const KIND: Option<Kind>;
}

impl Passed for i64 {
    const KIND: Kind = Kind::Word;
}

impl Passed for u64 {
    const KIND: Kind = Kind::Word;
}

impl Passed for usize {
    const KIND: Kind = Kind::Word;
}

impl<T> Passed for *const T {
    const KIND: Kind = Kind::Word;
}

impl<T> Passed for *mut T {
    const KIND: Kind = Kind::Word;
}

impl Passed for f32 {
    const KIND: Kind = Kind::F32;
}

impl Passed for f64 {
    const KIND: Kind = Kind::F64;
}

impl<T: Passed> Returned for T {
    const KIND: Option<Kind> = Some(T::KIND);
}

impl Returned for () {
    const KIND: Option<Kind> = None;
}

/// Defines C functions, and a table `ENTRIES` of their descriptions to be listed in `abi::TABLES`.
///
/// Each function starts with its [`Effect`], as in `Pure fn twice(n: i64) -> i64 { n * 2 }`, and may be `unsafe`.
/// Its [`Kind`]s follow from its Rust types, so the description cannot disagree with the code.
macro_rules! entries {
    (@result) => { () };
    (@result $result:ty) => { $result };
    (@define $(#[$meta:meta])* [$($safety:tt)?] fn $name:ident $($rest:tt)*) => {
        $(#[$meta])*
        #[cfg_attr(standalone, unsafe(export_name = concat!("stackc_", stringify!($name))))]
        pub(crate) $($safety)? extern "C" fn $name $($rest)*
    };
    (@define $(#[$meta:meta])* [] unsafe fn $($rest:tt)*) => { entries!(@define $(#[$meta])* [unsafe] fn $($rest)*); };
    (@describe $effect:ident unsafe $($rest:tt)*) => { entries!(@describe $effect $($rest)*) };
    (@describe $effect:ident fn $name:ident ($($param:ty),*) $($result:ty)?) => {
        $crate::abi::Description {
            name: stringify!($name),
            symbol: concat!("stackc_", stringify!($name)),
            address: $name as *const u8,
            params: &[$(<$param as $crate::abi::Passed>::KIND),*],
            result: <entries!(@result $($result)?) as $crate::abi::Returned>::KIND,
            effect: $crate::abi::Effect::$effect,
        }
    };
    ($($(#[$meta:meta])* $effect:ident $($word:ident)+ ($($param:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {
        $(entries!(@define $(#[$meta])* [] $($word)+ ($($param: $type),*) $(-> $result)? $body);)*

        pub(crate) const ENTRIES: &[$crate::abi::Description] =
            &[$(entries!(@describe $effect $($word)+ ($($type),*) $($result)?)),*];
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_distinct() {
        for entry in Entry::all() {
            assert_eq!(Entry::named(entry.describe().name), Some(entry));
        }
    }
}
