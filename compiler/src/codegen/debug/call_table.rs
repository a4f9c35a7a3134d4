//! Writes the table from which the runtime makes backtraces. `abi::call_table` has its format.

use std::mem::offset_of;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use stackc_runtime::abi::Effect;
use stackc_runtime::abi::call_table::{self, Header, INDIRECT_CLASS, Kind, ROOT_CLASS};

use crate::codegen::Unit;
use crate::codegen::compile::Compiled;
use crate::codegen::lower::{Callee, Location};
use crate::codegen::statics::Image;
use crate::codegen::symbol::{Routine, Symbol};
use crate::ir::{Function, FunctionId, Position, Program, ScopeId, Terminator, Type};

pub(in crate::codegen) fn call_table(routines: &[Compiled], unit: Unit) -> Image {
    let classes = classes(routines, unit.program);
    let mut writer = Writer::default();
    let entry_at = |index| size_of::<Header>() + index * size_of::<call_table::Routine>();
    let mut image = Image::zeros(entry_at(routines.len()), unit);
    image.put(offset_of!(Header, routines) as u32, Type::U64, routines.len() as u64);
    for (index, routine) in routines.iter().enumerate() {
        let field = |offset: usize| (entry_at(index) + offset) as u32;
        let record = writer.record(routine, unit.program, &classes);
        image.addresses.push((field(offset_of!(call_table::Routine, start)), Symbol::Routine(routine.routine)));
        image.put(field(offset_of!(call_table::Routine, bytes)), Type::U32, routine.code.len() as u64);
        image.put(field(offset_of!(call_table::Routine, record)), Type::U32, record as u64);
    }
    image.bytes.extend(writer.bytes);
    image
}

fn classes(routines: &[Compiled], program: &Program) -> FxHashMap<Routine, usize> {
    let mut is_indirect: SecondaryMap<FunctionId, bool> = program.per_function(false);
    for (id, function) in &program.functions {
        for block in function.blocks.values() {
            match block.terminator {
                Terminator::TailCall { callee, .. } => (is_indirect[id], is_indirect[callee]) = (true, true),
                Terminator::TailCallClosure { .. } => is_indirect[id] = true,
                _ => {}
            }
        }
    }
    for compiled in routines {
        if let Routine::EnterClosure(closure) = compiled.routine {
            is_indirect[closure.function] = true;
        }
    }
    let class = |(compiled, own): (&Compiled, usize)| match compiled.routine {
        Routine::Callable(_) => ROOT_CLASS,
        Routine::EnterClosure(_) | Routine::FreeClosure(_) => INDIRECT_CLASS,
        Routine::Function(id) if is_indirect[id] => INDIRECT_CLASS,
        _ => own,
    };
    routines.iter().map(|compiled| compiled.routine).zip(routines.iter().zip(ROOT_CLASS + 1..).map(class)).collect()
}

/// The offset of an item in [`Writer::bytes`].
type Item = usize;

/// Each name, call and chain is written once.
#[derive(Default)]
struct Writer<'a> {
    bytes: Vec<u8>,
    names: FxHashMap<&'a str, Item>,
    calls: FxHashMap<(Item, Position), Item>,
    chains: FxHashMap<(Item, Option<Item>), Item>,
    /// For each scope of the current routine: the name of its function, and the chain that leads there.
    scopes: FxHashMap<ScopeId, (Item, Option<Item>)>,
}

impl<'a> Writer<'a> {
    fn record(&mut self, routine: &Compiled, program: &'a Program, classes: &FxHashMap<Routine, usize>) -> Item {
        self.scopes.clear();
        let function = if let Routine::Function(id) = routine.routine { Some(program.function(id)) } else { None };
        let mut rows = Vec::new();
        for &(offset, Location { position, callee }) in &routine.returns {
            let mut chain = function.and_then(|function| self.chain_at(function, position));
            let (kind, class) = match callee {
                Callee::Unknown => (Kind::Call, Some(INDIRECT_CLASS)),
                Callee::Routine(callee) => (Kind::Call, Some(classes[&callee])),
                Callee::Runtime(entry) if entry.describe().effect == Effect::NeverReturns => (Kind::Final, None),
                Callee::Runtime(_) | Callee::Memcpy => (Kind::Foreign, None),
                Callee::Extern(id) => {
                    let name = self.name(&program.externs[id].symbol);
                    chain = Some(self.chain(name, Position::default(), chain));
                    (Kind::Foreign, None)
                }
            };
            rows.push((offset, kind, chain, class));
        }
        if let Some(function) = function.filter(|_| routine.uses_pointers) {
            let accesses = routine.lines.iter();
            rows.extend(accesses.map(|&(offset, at)| (offset, Kind::Access, self.chain_at(function, at), None)));
            rows.sort_by_key(|&(offset, ..)| offset);
        }

        let (record, mut last) = (self.bytes.len(), 0);
        self.numbers([routine.frame_bytes as usize, classes[&routine.routine], rows.len()]);
        for (offset, kind, chain, class) in rows {
            self.numbers([((offset - last) as usize) << Kind::BITS | kind as usize]);
            self.reference(chain);
            self.numbers(class);
            last = offset;
        }
        record
    }

    fn chain_at(&mut self, function: &'a Function, position: Position) -> Option<Item> {
        let (id, scope) = position.scope.zip(function.scope_at(position))?;
        let (name, outer) = self.scopes.get(&id).copied().unwrap_or_else(|| {
            let mut calls = scope.calls_to(position);
            let (name, _) = calls.pop().expect("the position itself is the last");
            let outer = calls.into_iter().fold(None, |outer, (name, call)| {
                let name = self.name(name);
                Some(self.chain(name, call, outer))
            });
            (self.name(name), outer)
        });
        self.scopes.insert(id, (name, outer));
        Some(self.chain(name, position.in_source(), outer))
    }

    fn chain(&mut self, name: Item, position: Position, outer: Option<Item>) -> Item {
        let next = self.bytes.len();
        let call = *self.calls.entry((name, position)).or_insert(next);
        if call == next {
            self.reference(Some(name));
            self.numbers([position.file, position.line, position.column].map(|number| number as usize));
        }
        let next = self.bytes.len();
        let chain = *self.chains.entry((call, outer)).or_insert(next);
        if chain == next {
            self.reference(Some(call));
            self.reference(outer);
        }
        chain
    }

    fn name(&mut self, text: &'a str) -> Item {
        let next = self.bytes.len();
        let name = *self.names.entry(text).or_insert(next);
        if name == next {
            self.numbers([text.len()]);
            self.bytes.extend(text.bytes());
        }
        name
    }

    fn reference(&mut self, item: Option<Item>) {
        self.numbers([item.map_or(0, |item| self.bytes.len() - item)]);
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = usize>) {
        for number in numbers {
            gimli::leb128::write::unsigned(&mut self.bytes, number as u64).expect("a vector takes any bytes");
        }
    }
}
