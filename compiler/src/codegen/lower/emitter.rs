//! The state of one Cranelift function being built, and the small steps that all lowering uses.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, Value, types};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stackc_runtime::abi::layout::short_room;
use stackc_runtime::abi::site;

use super::locations::Locations;
use super::storage::Operands;
use super::{Lowered, convention};
use crate::codegen::Unit;
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::{Position, Type};

pub(super) type Values = SmallVec<[Value; 4]>;

/// The type of addresses, lengths and counts.
pub(super) const WORD: clif::Type = types::I64;

pub(super) struct Emitter<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) unit: Unit<'a>,
    /// Where the results of any call arrive that do not fit registers.
    pub(super) return_area: Option<clif::StackSlot>,
    pub(super) operands: Operands,
    /// The addresses of static strings that are short.
    pub(super) short_literals: FxHashSet<Value>,
    pub(super) locations: Locations,
    symbols: IndexSet<Symbol, FxBuildHasher>,
    callees: FxHashMap<Symbol, clif::FuncRef>,
    globals: FxHashMap<Symbol, clif::GlobalValue>,
}

pub(super) fn machine_type(ty: Type) -> clif::Type {
    match ty {
        Type::I8 | Type::U8 | Type::Bool => types::I8,
        Type::I16 | Type::U16 => types::I16,
        Type::I32 | Type::U32 => types::I32,
        Type::I64 | Type::U64 | Type::Pointer | Type::Ref(_) => WORD,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
        Type::Vector(lane) => machine_type(lane.scalar()).by(lane.count()).expect("Cranelift has every such vector"),
    }
}

pub(super) fn block_args(values: &[Value]) -> SmallVec<[BlockArg; 4]> {
    values.iter().copied().map(BlockArg::Value).collect()
}

impl<'a> Emitter<'a> {
    pub(super) fn new(builder: FunctionBuilder<'a>, unit: Unit<'a>, locates_all: bool) -> Emitter<'a> {
        // Locations are kept relative to a base, and the one just below that would read as none.
        builder.func.params.ensure_base_srcloc(clif::SourceLoc::new(0));
        Emitter {
            builder,
            unit,
            return_area: None,
            operands: Operands::default(),
            short_literals: FxHashSet::default(),
            locations: Locations { is_for_every_instruction: locates_all, ..Locations::default() },
            symbols: IndexSet::default(),
            callees: FxHashMap::default(),
            globals: FxHashMap::default(),
        }
    }

    /// Opens the entry block, and gives the function's parameters.
    pub(super) fn begin(&mut self) -> Values {
        let entry = self.builder.create_block();
        self.builder.append_block_params_for_function_params(entry);
        self.enter(entry)
    }

    pub(super) fn finish(mut self) -> Lowered {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.unit.isa.frontend_config());
        Lowered { symbols: self.symbols.into_iter().collect(), locations: self.locations.all.into_iter().collect() }
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// The current position, for a run-time error.
    pub(super) fn site(&mut self) -> Value {
        let Position { file, line, column, .. } = self.locations.position;
        self.word(site::pack(file, line, column))
    }

    pub(super) fn word(&mut self, value: impl Into<i64>) -> Value {
        self.ins().iconst(WORD, value.into())
    }

    pub(super) fn integer(&mut self, ty: Type, value: i64) -> Value {
        // Cranelift wants the bits beyond the type's to be zero.
        let mask = u64::MAX >> (64 - 8 * ty.bytes());
        self.ins().iconst(machine_type(ty), value & mask as i64)
    }

    /// The bits of `value`, if it is an integer constant. Those beyond its type are zero.
    pub(super) fn known(&self, value: Value) -> Option<u64> {
        let dfg = &self.builder.func.dfg;
        match dfg.insts[dfg.value_def(value).inst()?] {
            clif::InstructionData::UnaryImm { opcode: clif::Opcode::Iconst, imm } => Some(imm.bits() as u64),
            _ => None,
        }
    }

    fn name(&mut self, symbol: Symbol) -> clif::ExternalName {
        let (index, _) = self.symbols.insert_full(symbol);
        let name = clif::UserExternalName { namespace: 1, index: index as u32 };
        clif::ExternalName::user(self.builder.func.declare_imported_user_function(name))
    }

    pub(super) fn callee(&mut self, symbol: Symbol) -> clif::FuncRef {
        if let Some(&callee) = self.callees.get(&symbol) {
            return callee;
        }
        let name = self.name(symbol.clone());
        let callee = self.import(name, convention::of_symbol(&symbol, self.unit));
        self.callees.insert(symbol, callee);
        callee
    }

    pub(super) fn import(&mut self, name: clif::ExternalName, signature: clif::Signature) -> clif::FuncRef {
        let (signature, colocated) = (self.builder.import_signature(signature), self.unit.is_linked);
        self.builder.import_function(clif::ExtFuncData { name, signature, colocated, patchable: false })
    }

    pub(super) fn address_of(&mut self, symbol: Symbol) -> Value {
        let is_short_literal =
            matches!(&symbol, Symbol::Static(Static::Text(text)) if short_room(text.len()).is_some());
        let global = self.globals.get(&symbol).copied().unwrap_or_else(|| {
            let (name, colocated) = (self.name(symbol.clone()), self.unit.is_linked);
            let data = clif::GlobalValueData::Symbol { name, offset: 0.into(), colocated, tls: false };
            let global = self.builder.create_global_value(data);
            self.globals.insert(symbol, global);
            global
        });
        let address = self.ins().symbol_value(WORD, global);
        self.short_literals.extend(is_short_literal.then_some(address));
        address
    }

    pub(super) fn is_cold(&self) -> bool {
        self.builder.current_block().is_some_and(|current| self.builder.func.layout.is_cold(current))
    }

    /// A block that is as cold as the current one.
    pub(super) fn new_block(&mut self, params: &[clif::Type]) -> clif::Block {
        let block = self.builder.create_block();
        for &ty in params {
            self.builder.append_block_param(block, ty);
        }
        if self.is_cold() {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// A block that is laid out after all the others.
    pub(super) fn new_cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in `block`, and gives its parameters.
    pub(super) fn enter(&mut self, block: clif::Block) -> Values {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).into()
    }

    pub(super) fn jump(&mut self, block: clif::Block, args: &[Value]) {
        self.ins().jump(block, &block_args(args));
    }

    pub(super) fn branch(&mut self, condition: Value, then: clif::Block, otherwise: clif::Block) {
        self.ins().brif(condition, then, &[], otherwise, &[]);
    }

    /// Goes to `target` if the condition holds, and otherwise goes on.
    pub(super) fn leave_if(&mut self, condition: Value, target: clif::Block) {
        let next = self.new_block(&[]);
        self.branch(condition, target, next);
        self.enter(next);
    }

    /// Ends a block that control never leaves.
    pub(super) fn unreachable(&mut self) {
        self.ins().trap(clif::TrapCode::unwrap_user(1));
    }

    pub(super) fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let (then, next) = (self.new_block(&[]), self.new_block(&[]));
        self.branch(condition, then, next);
        self.enter(then);
        body(self);
        self.jump(next, &[]);
        self.enter(next);
    }

    /// Gives `usual`, unless the condition holds. That is rare, so `instead` computes the result in a cold block.
    pub(super) fn unless_rarely(
        &mut self,
        usual: Value,
        condition: Value,
        instead: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ty = self.builder.func.dfg.value_type(usual);
        let (rare, next) = (self.new_cold_block(), self.new_block(&[ty]));
        self.ins().brif(condition, rare, &[], next, &block_args(&[usual]));
        self.enter(rare);
        let other = instead(self);
        self.jump(next, &[other]);
        self.enter(next)[0]
    }

    /// Runs `body` for each index in `start..end`. `end` must not be less than `start`.
    pub(super) fn for_each(&mut self, start: Value, end: Value, body: impl FnOnce(&mut Self, Value)) {
        let (again, done) = (self.new_block(&[WORD]), self.new_block(&[]));
        let go_on_from = |emitter: &mut Self, index| {
            let has_more = emitter.ins().icmp(IntCC::NotEqual, index, end);
            emitter.ins().brif(has_more, again, &block_args(&[index]), done, &[]);
        };
        go_on_from(self, start);
        let index = self.enter(again)[0];
        body(self, index);
        let next = self.ins().iadd_imm_s(index, 1);
        go_on_from(self, next);
        self.enter(done);
    }
}
