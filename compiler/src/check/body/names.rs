//! Names in code: those that `let` binds, constants, and types.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::decisions::Decision;
use super::routines::Frame;
use super::slot::{Quotation, Scope, Slot, SlotKind};
use super::stack::Stack;
use super::{Lost, Machine, Outcome};
use crate::check::builtins::Builtin;
use crate::check::collect::resolve::Resolver;
use crate::check::definitions::{ConstId, DataKind, Meaning, Param, Role};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::observe::Referent;
use crate::check::scope::{self, Namespace};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind, Word};
use crate::syntax::{self, Name};

/// The words that take a type from the stack.
const TYPE_TAKERS: [&str; 3] = ["as", "parse", "try_parse"];

pub(super) struct Local {
    pub(super) name: Ident,
    pub(super) slot: Slot,
    /// Where it can be used. `None` if the program did not write it.
    scope: Option<Span>,
    uses: Vec<Span>,
    pub(super) is_used: bool,
    is_dead: bool,
    /// A name of an outer block that this one hides.
    hides: Option<Span>,
}

impl Machine<'_> {
    pub(super) fn let_word(&mut self, at: &Use) -> Outcome {
        let [operand] = self.take_exactly(at)?;
        let SlotKind::Block(block) = &operand.kind else { return Err(self.not_known(at, Wanted::Names, &operand)) };
        let names = syntax::parse_names(&block.code, &mut self.diagnostics);
        let Some(names) = names else {
            // They may still be meant as names, and using them is no further fault.
            for tree in &block.code.trees {
                if let Some(name) =
                    tree.plain_word().filter(|name| !Builtin::named(name).is_some_and(Builtin::is_reserved))
                {
                    self.bind(&Ident { name: name.clone(), span: tree.span }, Slot::value(Slot::ERROR_VAR, tree.span));
                }
            }
            self.is_sound = false;
            return Err(Lost);
        };
        let slots = self.take(at, names.len());
        for (index, name) in names.iter().enumerate() {
            self.bind(
                name,
                slots.as_ref().map_or(Slot::value(Slot::ERROR_VAR, name.span), |slots| slots[index].clone()),
            );
        }
        slots.map(drop)
    }

    pub(super) fn bind(&mut self, name: &Ident, slot: Slot) {
        if Builtin::named(&name.name).is_some_and(Builtin::is_reserved) {
            self.report_at(name.span, errors::names::reserved(name));
        } else if name.name != "_" {
            let scope = (self.in_program() && self.scope.site.is_none()).then_some(self.scope.span);
            let outer = self.scope.locals.get(&name.name).map(|&index| &self.locals[index]);
            let hides = outer.filter(|outer| outer.scope != scope).map(|outer| outer.name.span);
            self.scope.locals.insert_mut(name.name.clone(), self.locals.len());
            self.locals.push(Local {
                name: name.clone(),
                slot,
                scope,
                uses: Vec::new(),
                is_used: false,
                is_dead: self.is_dead,
                hides,
            });
        }
    }

    /// Pushes the value bound to `name`, if there is one.
    pub(super) fn push_local(&mut self, name: &Name, span: Span) -> bool {
        let Some(&index) = self.scope.locals.get(name) else { return false };
        let local = &mut self.locals[index];
        local.is_used = true;
        if self.checker.options.observe {
            local.uses.push(span);
        }
        let mut slot =
            if self.is_dead && !local.is_dead { Slot::value(Slot::ERROR_VAR, span) } else { local.slot.clone() };
        if self.scope.site.is_none() && !slot.is_block() {
            slot.origin = span;
        }
        self.push(slot);
        true
    }

    /// Warns of unused names, and records all of them for editors.
    pub(super) fn review_locals(&mut self) {
        let locals = std::mem::take(&mut self.locals);
        let mut settled: FxHashSet<Span> =
            locals.iter().filter(|local| local.is_used).map(|local| local.name.span).collect();
        for local in &locals {
            let Some(scope) = local.scope else { continue };
            if self.is_sound && !scope::is_private(&local.name.name) && settled.insert(local.name.span) {
                self.warn(errors::names::unused_name(&local.name, local.hides));
            }
            if self.checker.options.observe {
                let (name, definition) = (local.name.name.clone(), local.name.span);
                let referent = Referent::Local { name, definition, scope, shown_type: self.shown(&local.slot).ty };
                for &span in local.uses.iter().chain([&definition]) {
                    self.checker.observations.references.entry(span).or_insert_with(|| referent.clone());
                }
            }
        }
        self.locals = locals;
    }

    /// A constant's code runs anew at each use, so its numbers can take another type each time.
    pub(super) fn constant(&mut self, at: &Use, id: ConstId) -> Outcome {
        let definition = &self.checker.definitions[id];
        let (name, module, code) = (definition.name.clone(), definition.module, definition.code.clone());
        let code = code.filter(|_| !self.cyclic_consts.contains(&id));
        if let Some(measurement) = self.measurement.as_mut().filter(|_| code.is_none()) {
            measurement.unknown_consts.push(id);
            return self.push_placeholder(at).unwrap_or(Ok(()));
        }
        let mut value = Slot::value(Slot::ERROR_VAR, at.span);
        if self.open_consts.contains(&id) {
            self.cyclic_consts.push(id);
            self.report(at, errors::comptime::const_cycle(&name, at.span));
        } else if let Some(code) = code {
            self.open_consts.push(id);
            // A number that does not fit is the fault of this use. Code in a block answers for itself.
            let has_block = code.trees.iter().any(|tree| matches!(tree.kind, TreeKind::Block(_)));
            let site = (!has_block).then(|| Rc::new(at.clone()));
            let scope = Scope { expansion: self.log.next_place(), ..Scope::new(module, site) };
            let stack = self.run_apart(Frame::Apart(at.clone()), |machine| machine.run_in(&code, scope));
            self.open_consts.pop();
            value = self.split(stack).map_or(value, |(slot, _)| slot);
        } else {
            self.give_up();
        }
        self.push(value);
        Ok(())
    }

    /// Runs `code` on an empty stack, and gives what it leaves.
    pub(super) fn run_apart(&mut self, frame: Frame, code: impl FnOnce(&mut Self)) -> Stack {
        let outer = std::mem::replace(&mut self.stack, Stack::EMPTY);
        self.within(frame, code);
        std::mem::replace(&mut self.stack, outer)
    }

    /// `Self` or `T`.
    pub(super) fn type_variable(&mut self, at: &Use, word: &Word, ty: Ty) -> Outcome {
        let place = self.log.next_place();
        match (self.log.replay(place), self.infer.head(ty)) {
            (None, Some(head @ Head::Data(_))) if word.name.name == "Self" => self.type_word(at, head, word),
            _ => {
                self.log.record(place, || Decision::NoConstructor);
                self.push_type(at, word)
            }
        }
    }

    /// A struct's name builds one, unless the next word wants a type.
    pub(super) fn type_word(&mut self, at: &Use, head: Head, word: &Word) -> Outcome {
        match head {
            Head::Data(id)
                if self.checker.definitions[id].kind == DataKind::Struct && !self.is_followed_by(&TYPE_TAKERS) =>
            {
                let written = word.arguments.is_some().then(|| self.named_type(word, &self.scope.clone()));
                self.construct(at, id, 0, written)
            }
            _ => self.push_type(at, word),
        }
    }

    pub(super) fn trait_word(&mut self, at: &Use, word: &Word) -> Outcome {
        // `String` is the type even where the program restates the trait.
        if matches!(
            self.checker.standard(Namespace::Type, &word.name.name),
            Meaning::Type(Head::String | Head::Identifier)
        ) {
            return self.push_type(at, word);
        }
        Err(self.report(at, errors::names::trait_in_code(at)))
    }

    fn push_type(&mut self, at: &Use, word: &Word) -> Outcome {
        let ty = self.named_type(word, &self.scope.clone());
        self.push(Slot::new(SlotKind::Type(ty), at.span));
        Ok(())
    }

    pub(super) fn named_type(&mut self, word: &Word, scope: &Scope) -> Ty {
        let written = syntax::parse_type(word, &mut self.diagnostics);
        self.resolve_types(scope, |resolver| vec![resolver.ty(&written)])[0]
    }

    /// The function type that a tuple spells.
    pub(super) fn effect_of(&mut self, tuple: &Quotation) -> Ty {
        let signature = syntax::parse_signature(&tuple.code, &mut self.diagnostics);
        self.resolve_types(&tuple.scope, |resolver| vec![resolver.function(&signature)])[0]
    }

    /// Reads types that are written in code. Variables that `scope` does not know are left to inference.
    pub(super) fn resolve_types(&mut self, scope: &Scope, read: impl FnOnce(&mut Resolver) -> Vec<Ty>) -> Vec<Ty> {
        let reported = self.checker.diagnostics.len();
        let types = self.types.clone();
        let mut resolver = Resolver::new(self.checker, scope.module);
        // `Self<T>` needs to see the head of `Self`, so only its arguments stand behind parameters.
        let mut known = Vec::new();
        for (name, ty) in scope.type_names.iter() {
            let mut stand_in = |ty: Ty| {
                resolver.params.push(Param::unnamed(scope.span));
                known.push(ty);
                types.param(known.len() - 1)
            };
            let alias = match types.head(*ty) {
                Some(head) => {
                    types.known(head, &types.arguments(*ty).iter().map(|&inner| stand_in(inner)).collect::<Vec<_>>())
                }
                None => stand_in(*ty),
            };
            resolver.aliases.push((name.clone(), alias));
        }
        let resolved = read(&mut resolver);
        let unknown = resolver.params.len() - known.len();
        known.extend(self.infer.fresh_list(unknown));
        self.diagnostics.extend(self.checker.diagnostics.drain(reported..));
        self.is_sound &= resolved.iter().all(|&ty| !types.contents(ty).errors);
        types.substitute_all(&resolved, &known)
    }

    pub(super) fn unknown_word(&mut self, at: &Use, name: &str) -> Lost {
        let module = self.scope.module;
        if !self.checker.scopes.module(module).is_whole {
            return self.give_up();
        }
        let fault = if let Some(owner) = self.types_with(|data| data.variant_named(name).is_some()).first() {
            errors::names::bare_variant(at.span, name, &self.checker.definitions[*owner].name.name)
        } else if self.diagnostics.len() + self.checker.diagnostics.len() > errors::MOST_SUGGESTIONS {
            errors::names::unknown_word(at.span, name, [].into_iter())
        } else if let Some(local) = self.locals.iter().rfind(|local| local.name.name == name && local.scope.is_some()) {
            errors::names::out_of_scope(at.span, &local.name)
        } else if let Some(bound) = self.top_level_binding(name) {
            errors::names::top_level_name(at.span, name, bound)
        } else {
            let globals = self.checker.scopes.visible(module).map(|(_, name, _)| name.as_str());
            errors::names::unknown_word(at.span, name, self.scope.locals.keys().map(Name::as_str).chain(globals))
        };
        self.report(at, fault)
    }

    /// Where the module's top-level code binds `name`, if the running code is in a function.
    fn top_level_binding(&self, name: &str) -> Option<Span> {
        let is = |tree: &Tree, wanted: &str| tree.plain_word().is_some_and(|word| word == wanted);
        let code = self.checker.code_of(self.scope.module);
        let bound = code.trees.windows(2).find_map(|pair| match &pair[0].kind {
            TreeKind::Block(names) if is(&pair[1], "let") => names.trees.iter().find(|tree| is(tree, name)),
            _ => None,
        });
        bound.map(|tree| tree.span).filter(|_| !matches!(self.checker.definitions[self.function].role, Role::Main))
    }
}
