//! Runs IR at compile time.
//!
//! It gives up, with `None`, on whatever fails, takes too long, or is not among the few instructions that it knows. The
//! program then does that work when it runs, so giving up is always safe.

use std::rc::Rc;

use rpds::Vector;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::datum::{Datum, Fuel};
use crate::ir::{BlockId, Constant, Function, FunctionId, HeapType, Inst, Op, Program, Terminator, Type, Value};
use crate::optimise::simplify::{evaluate, fits};

/// The results of each constant's function that has been folded.
pub(super) type Folded = FxHashMap<FunctionId, Rc<[Constant]>>;

type Data = SmallVec<[Datum; 4]>;

const DEEPEST_CALL: usize = 100;

struct Interpreter<'a> {
    program: &'a Program,
    folded: &'a Folded,
    fuel: Fuel,
    depth: usize,
}

/// What the function of a constant gives, as static data.
pub(super) fn run(program: &Program, id: FunctionId, folded: &Folded, fuel: Fuel) -> Option<Rc<[Constant]>> {
    let mut interpreter = Interpreter { program, folded, fuel, depth: 0 };
    let site = Datum::of_integer(0);
    let results = interpreter.call(id, smallvec![site])?;
    let typed = results.iter().zip(&program.function(id).results);
    typed.map(|(result, &ty)| result.to_constant(ty, program, &mut interpreter.fuel)).collect()
}

impl Interpreter<'_> {
    fn call(&mut self, id: FunctionId, mut args: Data) -> Option<Data> {
        let function = self.program.function(id);
        // Setting up the table is far quicker than running an instruction for each value.
        self.fuel.spend(function.value_types.len() / 16).filter(|()| self.depth < DEEPEST_CALL)?;
        self.depth += 1;
        let mut values = function.per_value(Datum::of_integer(0));
        let mut block = function.block(BlockId::ENTRY);
        loop {
            self.fuel.spend(block.insts.len() + 1)?;
            block.params.iter().zip(args).for_each(|(&param, arg)| values[param] = arg);
            for inst in &block.insts {
                let results = match evaluate(function, inst, |value| values[value].expression()) {
                    Some(scalar) => smallvec![Datum::Literal(scalar)],
                    None => self.step(function, inst, inst.args.iter().map(|&arg| values[arg].clone()).collect())?,
                };
                inst.results.iter().zip(results).for_each(|(&result, datum)| values[result] = datum);
            }
            let read = |wanted: &[Value]| wanted.iter().map(|&value| values[value].clone()).collect();
            let edge = match &block.terminator {
                Terminator::Return(results) => {
                    self.depth -= 1;
                    return Some(read(results));
                }
                Terminator::Jump(edge) => edge,
                other => other.edge_for(values[*other.operands().first()?].integer()?)?,
            };
            (block, args) = (function.block(edge.target), read(&edge.args));
        }
    }

    fn step(&mut self, function: &Function, inst: &Inst, args: Data) -> Option<Data> {
        let integer = |index: usize| args[index].integer();
        let passes = |holds: bool| holds.then(Data::new);
        let result = match (&inst.op, args.first()) {
            (Op::Const(constant), _) => Datum::Literal(constant.clone()),
            (Op::Copy, _) => return Some(args),
            (Op::Select, _) => args[if integer(0)? == 0 { 2 } else { 1 }].clone(),

            (Op::CheckIndex, _) => return passes((0..integer(1)?).contains(&integer(0)?)),
            (Op::CheckDivisor, _) => return passes(integer(1)? != 0),
            (&Op::CheckOverflow(op), _) => {
                return passes(fits(op, function.type_of(inst.args[0]), integer(0)?, integer(1)?));
            }

            (&Op::Call(callee), _) => return self.call(callee, args),
            (Op::CallClosure, Some(Datum::Closure(code, captures))) => {
                return self.call(*code, captures.iter().chain(&args[1..]).cloned().collect());
            }
            (Op::CallRuntime(entry), _) => return self.call_runtime(entry.describe().name, &args),
            (&Op::MakeClosure(code), _) => Datum::Closure(code, args.as_slice().into()),
            (Op::Force(constant), _) => Datum::Cell(self.folded.get(constant)?.clone()),
            (&Op::CellGet(index), Some(Datum::Cell(results))) => Datum::Literal(results[index as usize].clone()),

            (&Op::BoxNew(variant), _) => Datum::Boxed(variant, args.as_slice().into()),
            (Op::BoxTag, Some(&Datum::Boxed(variant, _))) => Datum::of_integer(variant as usize),
            (&Op::BoxGet { field, .. }, Some(Datum::Boxed(_, payload))) => payload.get(field as usize)?.clone(),

            (Op::ArrayNew, _) => {
                self.fuel.spend(usize::try_from(integer(0)?).ok()?)?;
                Datum::Literal(Constant::Empty)
            }
            (Op::CharCount, Some(text)) => Datum::of_integer(self.read(text)?.chars().count()),
            (Op::IsAscii, Some(text)) => Datum::of_integer(self.read(text)?.is_ascii().into()),
            (Op::CharAt, Some(text)) => Datum::of_integer(self.read(text)?.chars().nth(integer(1)? as usize)? as usize),
            _ => return self.step_on_array(&inst.op, function.type_of(*inst.args.first()?), &args),
        };
        Some(smallvec![result])
    }

    /// Pays for going through a string.
    fn read<'d>(&mut self, string: &'d Datum) -> Option<&'d str> {
        self.fuel.spend(string.text()?.len() / 8)?;
        string.text()
    }

    fn call_runtime(&mut self, name: &str, args: &[Datum]) -> Option<Data> {
        match name {
            "append_text" => {
                let texts = [self.read(&args[0])?, self.read(&args[1])?];
                Some(smallvec![Datum::Literal(Constant::Text(texts.concat().into()))])
            }
            // The array's size has been paid for, so it is small.
            "require_array" => Some(Data::new()),
            _ => None,
        }
    }

    /// `ty` is the type of the first argument.
    fn step_on_array(&mut self, op: &Op, ty: Type, args: &[Datum]) -> Option<Data> {
        let width = match self.program.heap_type(ty.heap()?) {
            HeapType::Array(element) if !element.is_empty() => element.len(),
            HeapType::String if matches!(op, Op::ArrayLength | Op::ArrayGet(_)) => 1,
            _ => return None,
        };
        // An argument that counts elements, as a count of fields.
        let scaled = |index: usize| usize::try_from(args[index].integer()?).ok()?.checked_mul(width);
        let place = |field: u32| Some(scaled(1)? + field as usize);
        let array = &args[0];
        let mut fields = match *op {
            Op::ArrayLength => return Some(smallvec![Datum::of_integer(array.field_count()? / width)]),
            Op::ArrayGet(field) => return Some(smallvec![array.field(place(field)?)?]),
            Op::ArraySlice => Vector::new(),
            _ => array.fields(&mut self.fuel)?,
        };
        let mut taken = None;
        match *op {
            Op::ArraySet(field) => fields = fields.set(place(field)?, args[2].clone())?,
            Op::ArrayTake(field) | Op::ArrayVacate(field) => {
                taken = array.field(place(field)?);
                fields = fields.set(place(field)?, Datum::Literal(Constant::Empty))?;
            }
            Op::ArrayPush => fields.extend(args[1..].iter().cloned()),
            Op::ArrayReserve => self.fuel.spend(scaled(1)?)?,
            Op::ArrayTruncate => {
                let excess = fields.len().checked_sub(scaled(1)?)?;
                self.fuel.spend(excess)?;
                (0..excess).for_each(|_| _ = fields.drop_last_mut());
            }
            Op::ArrayExtend | Op::ArraySlice => {
                let source = args.len() - 3;
                let (start, count) = (scaled(source + 1)?, scaled(source + 2)?);
                self.fuel.spend(count)?;
                for index in start..start + count {
                    fields.push_back_mut(args[source].field(index)?);
                }
            }
            _ => return None,
        }
        Some([Datum::Array(fields)].into_iter().chain(taken).collect())
    }
}
