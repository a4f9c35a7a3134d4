//! Inlines the *queries* that `inline` has left: functions that loop, have no effect and give only scalars, such as the
//! search for a key in a map. By now the words around them are inlined, so `simplify` has merged equal calls.
//!
//! Needs: what `inline` needs, and `dead-functions` first, so that it can tell which calls are the only ones.
//! Proves: what `inline` does, with the same cost model.
//!
//! ```text
//! main(a):  p = Call find a; …    main(a): loop …; p = …; …
//! find(a):  loop …; Return(p)
//! ```

use super::inline::{inline_where, is_query};
use crate::ir::{Pass, Program, Run};

pub(crate) static PASS: Pass = Pass {
    name: "inline-queries",
    summary: "copies pure loops into their callers, once equal calls are merged",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    inline_where(program, is_query)
}
