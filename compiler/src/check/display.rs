//! Types and stacks as a program would write them.

use super::CheckedProgram;
use super::definitions::{Param, Scheme};
use super::types::{BUILT_IN, Head, Ty, TyKind};

/// Longer types and deeper stacks are cut short.
const MOST_NAMES: usize = 24;
pub(crate) const MOST_SLOTS: usize = 12;

impl CheckedProgram {
    /// `params` name the parameters that `ty` mentions.
    pub(crate) fn show_type(&self, ty: Ty, params: &[Param]) -> String {
        self.show_within(ty, params, &mut { MOST_NAMES })
    }

    pub(crate) fn show_types(&self, types: &[Ty], params: &[Param]) -> Vec<String> {
        types.iter().map(|&ty| self.show_type(ty, params)).collect()
    }

    pub(crate) fn show_scheme(&self, scheme: &Scheme) -> String {
        show_effect(&self.show_types(&scheme.inputs, &scheme.params), &self.show_types(&scheme.outputs, &scheme.params))
    }

    fn show_within(&self, ty: Ty, params: &[Param], room: &mut usize) -> String {
        if *room == 0 {
            return "…".into();
        }
        *room -= 1;
        let (head, arguments) = match self.types.kind(ty) {
            TyKind::Known(head, arguments) => (head, arguments),
            TyKind::Param(index) => return params.get(index as usize).map_or("_", |param| &param.name.name).into(),
            TyKind::Var(_) | TyKind::Error => return "_".into(),
        };
        let arguments: Vec<String> = arguments.iter().map(|&inner| self.show_within(inner, params, room)).collect();
        match head {
            Head::Function(inputs) => show_effect(&arguments[..inputs as usize], &arguments[inputs as usize..]),
            Head::Data(id) => with_arguments(&self.definitions[id].shown_name(), &arguments),
            _ => with_arguments(BUILT_IN.iter().find(|entry| entry.0 == head).map_or("_", |entry| entry.1), &arguments),
        }
    }
}

pub(super) fn with_arguments(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.into() } else { format!("{name}<{}>", arguments.join(" ")) }
}

/// `(i64 i64 -- bool)`
pub(super) fn show_effect(inputs: &[String], outputs: &[String]) -> String {
    format!("({})", [inputs, &["--".into()], outputs].concat().join(" "))
}

/// `( i64 String )`, the top last.
pub(crate) fn show_stack(types: &[String]) -> String {
    let hidden = types.len().saturating_sub(MOST_SLOTS);
    let shown: String = types[hidden..].iter().map(|ty| format!("{ty} ")).collect();
    format!("( {}{shown})", if hidden > 0 { "… " } else { "" })
}
