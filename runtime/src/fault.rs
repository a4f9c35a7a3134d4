//! Errors that a program may recover from. An entry has one result, so it leaves the message here for the library.

use core::fmt;

use crate::global::Global;
use crate::heap::Text;
use crate::text::build::appended;

static FAULT: Global<Option<Text>> = Global::new(None);

entries! {
    World fn has_fault() -> i64 {
        let fault = FAULT.replace(None);
        let is_set = fault.is_some();
        FAULT.set(fault);
        i64::from(is_set)
    }

    World fn take_fault() -> Text {
        FAULT.replace(None).unwrap_or_default()
    }
}

/// Leaves a message, and gives a value that stands in for the result.
#[cold]
pub(crate) fn raise<T: Default>(what: fmt::Arguments) -> T {
    FAULT.set(Some(appended(Text::default(), what)));
    T::default()
}
