//! Reads what `print` writes, so that a test can give its input as text.
//!
//! It also takes any word as the name of a value, and skips the lines that start with `//`. Whether the program is well
//! formed is for the verifier to say.

use indexmap::IndexMap;
use stackc_runtime::abi::Entry;

use super::Names;
use super::cursor::{Cursor, Parsed};
use crate::ir::{
    BinaryOp, Block, BlockId, Comparison, Edge, Extern, Function, FunctionId, HeapType, Inst, Op, Position, Program,
    RecordId, Signature, Terminator, Type, UnaryOp, Value, Values,
};

const UNARY: &[UnaryOp] = {
    use UnaryOp::*;
    &[Neg, Not, LeadingZeros, TrailingZeros, CountOnes, Abs, Sqrt, Floor, Ceil, Trunc]
};
const BINARY: &[BinaryOp] = {
    use BinaryOp::*;
    &[Add, Sub, Mul, Div, Rem, MulHigh, And, Or, Xor, Shl, Shr, RotateLeft]
};
const COMPARISONS: &[Comparison] = {
    use Comparison::*;
    &[Eq, Ne, Lt, Le, Gt, Ge]
};
/// The operations that are only a name.
#[rustfmt::skip]
const PLAIN: &[Op] = {
    use Op::*;
    &[
        Copy, Convert, Bitcast, Select, CheckIndex, CheckDivisor, CallClosure, ArrayNew, ArrayLength, ArrayPush,
        ArrayReserve, ArrayTruncate, ArrayExtend, CharCount, BoxTag, Retain, Release, MakeUnique, ArrayRecycle, Splat,
        LaneIndices, ElementAddress, ArrayCapacity, ArraySetLength,
        ArraySlice, ArrayMove, IsAscii, CharAt, AppendChar, ArrayGrow,
        ReverseLanes, AnyLane, Minimum, Maximum, WidenLow, WidenHigh, MultiplyLow, MultiplyHigh, Narrow, IsUnique,
        SharedNew, SharedCheck, SharedAddress, Hold,
    ]
};

/// Gives the program, and what the text called its values.
pub(crate) fn parse(text: &str) -> Parsed<(Program, Names)> {
    let (mut program, mut names) = (Program::default(), Names::default());
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).peekable();
    while let Some(line) = lines.next_if(|line| !starts_function(line)) {
        read_line(line, |cursor| declaration(&mut program, cursor))?;
    }
    while let Some(line) = lines.next() {
        let function = read_line(line, |cursor| heading(&mut program, cursor))?;
        let mut body = Body { program: &program, function, values: IndexMap::new(), is_in_block: false };
        while let Some(line) = lines.next_if(|line| !starts_function(line)) {
            read_line(line, |cursor| body.line(cursor))?;
        }
        let function = body.finish(&mut names).map_err(|fault| format!("{fault}, in `{line}`"))?;
        program.functions.push(function);
    }
    Ok((program, names))
}

fn starts_function(line: &str) -> bool {
    line.starts_with("function ") || line.starts_with("entry ")
}

fn read_line<'t, T>(line: &'t str, read: impl FnOnce(&mut Cursor<'t>) -> Parsed<T>) -> Parsed<T> {
    let mut cursor = Cursor(line);
    let outcome = read(&mut cursor).and_then(|read| match cursor.rest() {
        "" => Ok(read),
        rest => Err(format!("unexpected `{rest}`")),
    });
    outcome.map_err(|fault| format!("{fault}, in `{line}`"))
}

/// Blocks, functions, heap types and records are each numbered in the order of the text.
fn require_next(number: u32, count: usize) -> Parsed<()> {
    (number as usize == count).then_some(()).ok_or_else(|| format!("expected the number {count}"))
}

fn declaration(program: &mut Program, cursor: &mut Cursor) -> Parsed<()> {
    if cursor.eat("references counted") {
        program.counts_references = true;
    } else if cursor.eat("record ") {
        require_next(cursor.numbered("r")?, program.records.len())?;
        cursor.expect("=")?;
        program.records.push(cursor.list(Cursor::ty)?);
    } else if cursor.eat("extern ") {
        let symbol = cursor.word()?.to_owned();
        let Signature { params, results } = signature(cursor)?;
        program.externs.push(Extern {
            symbol,
            params,
            result: results.first().copied(),
            is_silent: cursor.eat("silent"),
        });
    } else {
        cursor.expect("type ")?;
        require_next(cursor.numbered("h")?, program.heap_types.len())?;
        cursor.expect("=")?;
        program.heap_types.push(heap_type(cursor)?);
    }
    Ok(())
}

fn heap_type(cursor: &mut Cursor) -> Parsed<HeapType> {
    match cursor.word()? {
        "string" => Ok(HeapType::String),
        "array" => Ok(HeapType::Array(cursor.list(Cursor::ty)?)),
        "shared" => Ok(HeapType::Shared(cursor.list(Cursor::ty)?)),
        "weak" => Ok(HeapType::Weak),
        "closure" => Ok(HeapType::Closure(signature(cursor)?)),
        "boxed" => {
            let mut variants = vec![cursor.list(Cursor::ty)?];
            while cursor.eat(",") {
                variants.push(cursor.list(Cursor::ty)?);
            }
            Ok(HeapType::Boxed(variants))
        }
        other => Err(format!("no kind of heap type is `{other}`")),
    }
}

fn signature(cursor: &mut Cursor) -> Parsed<Signature> {
    let params = cursor.list(Cursor::ty)?;
    cursor.expect("->")?;
    Ok(Signature { params, results: cursor.list(Cursor::ty)? })
}

/// The first line of a function.
fn heading(program: &mut Program, cursor: &mut Cursor) -> Parsed<Function> {
    let is_entry = cursor.word()? == "entry";
    let (name, number) = cursor.function()?;
    require_next(number, program.functions.len())?;
    program.entries.extend(is_entry.then_some(FunctionId::from_u32(number)));
    cursor.expect("->")?;
    let results = cursor.list(Cursor::ty)?;
    Ok(Function { name: name.into(), results, runs_once: cursor.eat("once"), ..Function::default() })
}

struct Body<'p, 't> {
    program: &'p Program,
    function: Function,
    /// Each value by its name, and whether its definition has been read.
    values: IndexMap<&'t str, (Value, bool)>,
    /// Whether the last block still lacks its terminator.
    is_in_block: bool,
}

impl<'t> Body<'_, 't> {
    fn finish(self, names: &mut Names) -> Parsed<Function> {
        if let Some((name, _)) = self.values.iter().find(|(_, (_, is_defined))| !is_defined) {
            return Err(format!("`{name}` is never defined"));
        }
        if self.is_in_block || self.function.blocks.is_empty() {
            return Err("a terminator is missing at the end".into());
        }
        let mut edges = self.function.block_ids().flat_map(|id| self.function.block(id).terminator.edges());
        if let Some(edge) = edges.find(|edge| !self.function.blocks.is_valid(edge.target)) {
            return Err(format!("there is no block {}", edge.target));
        }
        drop(edges);
        names.add(&self.function, self.values.keys().copied());
        Ok(self.function)
    }

    fn line(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        let Some(block) = self.function.block_ids().next_back().filter(|_| self.is_in_block) else {
            require_next(cursor.numbered("b")?, self.function.blocks.len())?;
            let params = cursor.list(|cursor| self.definition(cursor))?.into();
            self.function.add_block(Block { params, is_fallback: cursor.eat("fallback"), ..Block::default() });
            self.is_in_block = true;
            return cursor.expect(":");
        };
        if let Some(terminator) = self.terminator(cursor)? {
            self.function.block_mut(block).terminator = terminator;
            self.is_in_block = false;
        } else {
            let inst = self.inst(cursor)?;
            self.function.block_mut(block).insts.push(inst);
        }
        Ok(())
    }

    fn value(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Value> {
        // A use may come before the definition, which then corrects the type.
        Ok(self.values.entry(cursor.word()?).or_insert_with(|| (self.function.new_value(Type::I64), false)).0)
    }

    fn definition(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Value> {
        let value = self.value(cursor)?;
        self.values[value.as_u32() as usize].1 = true;
        cursor.expect(":")?;
        if cursor.eat("&") {
            self.function.borrowed.insert(value);
        }
        self.function.value_types[value] = cursor.ty()?;
        Ok(value)
    }

    fn args(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Values> {
        Ok(cursor.list(|cursor| self.value(cursor))?.into())
    }

    fn edge(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Edge> {
        Ok(Edge { target: BlockId::from_u32(cursor.numbered("b")?), args: self.args(cursor)? })
    }

    /// `None`, with nothing read, if the line is an instruction.
    fn terminator(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Option<Terminator>> {
        let (start, position) = (cursor.rest(), Position::default());
        Ok(Some(match cursor.word()? {
            "Jump" => Terminator::Jump(self.edge(cursor)?),
            "Branch" => Terminator::Branch {
                condition: self.value(cursor)?,
                then: self.edge(cursor)?,
                otherwise: self.edge(cursor)?,
            },
            "Switch" => {
                let (subject, mut cases) = (self.value(cursor)?, Vec::new());
                while !cursor.eat("_ =>") {
                    let case = cursor.number()?;
                    cursor.expect("=>")?;
                    cases.push((case, self.edge(cursor)?));
                }
                Terminator::Switch { subject, cases, default: self.edge(cursor)? }
            }
            "Return" => Terminator::Return(self.args(cursor)?),
            "TailCall" => Terminator::TailCall {
                callee: FunctionId::from_u32(cursor.function()?.1),
                args: self.args(cursor)?,
                position,
            },
            "TailCallClosure" => Terminator::TailCallClosure { args: self.args(cursor)?, position },
            "Unreachable" => Terminator::Unreachable,
            _ => {
                cursor.0 = start;
                return Ok(None);
            }
        }))
    }

    fn inst(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Inst> {
        let has_results = !cursor.rest().starts_with(char::is_uppercase);
        let results = if has_results { cursor.items("=", |cursor| self.definition(cursor))? } else { Vec::new() };
        let is_constant = !cursor.rest().starts_with(char::is_uppercase) || cursor.rest() == "NaN";
        let op = if is_constant { Op::Const(cursor.constant()?) } else { op(self.program, cursor)? };
        let mut args = Values::new();
        while !cursor.rest().is_empty() {
            args.push(self.value(cursor)?);
        }
        Ok(Inst::new(op, &args, &results, Position::default()))
    }
}

fn op(program: &Program, cursor: &mut Cursor) -> Parsed<Op> {
    let name = cursor.word()?;
    let op = match name {
        "Call" => Some(Op::Call(FunctionId::from_u32(cursor.function()?.1))),
        "MakeClosure" => Some(Op::MakeClosure(FunctionId::from_u32(cursor.function()?.1))),
        "Force" => Some(Op::Force(FunctionId::from_u32(cursor.function()?.1))),
        "CallRuntime" => Entry::named(cursor.word()?).map(Op::CallRuntime),
        "CallExtern" => {
            let symbol = cursor.word()?;
            program.externs.iter().find(|(_, external)| external.symbol == symbol).map(|(id, _)| Op::CallExtern(id))
        }
        _ if cursor.rest().starts_with('(') => op_with_constants(name, &cursor.list(Cursor::word)?),
        _ => named(PLAIN, name)
            .or_else(|| named(UNARY, name).map(Op::Unary))
            .or_else(|| named(BINARY, name).map(Op::Binary))
            .or_else(|| named(COMPARISONS, name).map(Op::Compare)),
    };
    op.ok_or_else(|| format!("there is no such `{name}`"))
}

fn op_with_constants(name: &str, constants: &[&str]) -> Option<Op> {
    let number = |index: usize| constants[index].parse().ok();
    let record = || Some(RecordId::from_u32(constants[0].strip_prefix('r')?.parse().ok()?));
    Some(match (name, constants.len()) {
        ("CheckOverflow", 1) => Op::CheckOverflow(named(BINARY, constants[0])?),
        ("ArrayGet", 1) => Op::ArrayGet(number(0)?),
        ("ArraySet", 1) => Op::ArraySet(number(0)?),
        ("ArrayTake", 1) => Op::ArrayTake(number(0)?),
        ("ArrayVacate", 1) => Op::ArrayVacate(number(0)?),
        ("ArrayClear", 1) => Op::ArrayClear(number(0)?),
        ("ArrayRestore", 1) => Op::ArrayRestore(number(0)?),
        ("CellGet", 1) => Op::CellGet(number(0)?),
        ("ArrayInit", 1) => Op::ArrayInit(number(0)?),
        ("BoxNew", 1) => Op::BoxNew(number(0)?),
        ("BoxRenew", 1) => Op::BoxRenew(number(0)?),
        ("BoxGet", 2) => Op::BoxGet { variant: number(0)?, field: number(1)? },
        ("BoxOpen", 2) => {
            Op::BoxOpen { variant: number(0)?, kept: u64::from_str_radix(constants[1].strip_prefix("0b")?, 2).ok()? }
        }
        ("PointerNew", 1) => Op::PointerNew(record()?),
        ("PointerLoad", 2) => Op::PointerLoad(record()?, number(1)?),
        ("PointerStore", 2) => Op::PointerStore(record()?, number(1)?),
        ("PointerClear", 2) => Op::PointerClear(record()?, number(1)?),
        ("PointerFree", 1) => Op::PointerFree(record()?),
        ("SharedLoad", 1) => Op::SharedLoad(number(0)?),
        ("SharedStore", 1) => Op::SharedStore(number(0)?),
        ("SharedTake", 1) => Op::SharedTake(number(0)?),
        ("SharedClear", 1) => Op::SharedClear(number(0)?),
        ("SharedLock", 1) => Op::SharedLock(constants[0].parse().ok()?),
        ("ExtractLane", 1) => Op::ExtractLane(constants[0].parse().ok()?),
        ("VectorLoad", 1) => Op::VectorLoad(number(0)?),
        ("VectorStore", 1) => Op::VectorStore(number(0)?),
        _ => return None,
    })
}

/// The choice whose variant has this name in Rust, which is also how it is printed.
fn named<T: Clone + std::fmt::Debug>(choices: &[T], name: &str) -> Option<T> {
    choices.iter().find(|choice| format!("{choice:?}") == name).cloned()
}
