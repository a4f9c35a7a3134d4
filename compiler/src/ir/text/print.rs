//! Writes the IR as text, for `--emit ir` and `--dump-after`.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;

use crate::ir::{
    BlockId, Constant, Edge, Function, FunctionId, HeapType, Inst, Op, Program, RecordId, Terminator, Type, Value,
};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}", self.show_declarations())?;
        self.function_ids().try_for_each(|id| write!(out, "\n{}", self.show_function(id)))
    }
}

impl Program {
    /// All that comes before the functions.
    pub(super) fn show_declarations(&self) -> impl Display {
        fmt::from_fn(move |out| {
            if self.counts_references {
                writeln!(out, "references counted")?;
            }
            for (index, heap_type) in self.heap_types.values().enumerate() {
                writeln!(out, "type h{index} = {heap_type}")?;
            }
            for (id, record) in &self.records {
                writeln!(out, "record {id} = ({})", list(record))?;
            }
            for external in self.externs.values() {
                let (params, result) = (list(&external.params), list(external.result));
                let silent = if external.is_silent { " silent" } else { "" };
                writeln!(out, "extern {}({params}) -> ({result}){silent}", external.symbol)?;
            }
            Ok(())
        })
    }

    pub(crate) fn show_function(&self, id: FunctionId) -> impl Display {
        let function = self.function(id);
        fmt::from_fn(move |out| {
            let kind = if self.entries.contains(&id) { "entry" } else { "function" };
            let once = if function.runs_once { " once" } else { "" };
            writeln!(out, "{kind} {} -> ({}){once}", self.show_name(id), list(&function.results))?;
            for (id, block) in &function.blocks {
                let fallback = if block.is_fallback { " fallback" } else { "" };
                writeln!(out, "  {id}({}){fallback}:", typed(function, &block.params))?;
                for inst in &block.insts {
                    writeln!(out, "    {}", self.show_inst(function, inst))?;
                }
                writeln!(out, "    {}", self.show_terminator(&block.terminator))?;
            }
            Ok(())
        })
    }

    fn show_name(&self, id: FunctionId) -> impl Display {
        fmt::from_fn(move |out| write!(out, "{}#{}", self.function(id).name, id.index()))
    }

    pub(in crate::ir) fn show_inst(&self, function: &Function, inst: &Inst) -> impl Display {
        fmt::from_fn(move |out| {
            if !inst.results.is_empty() {
                write!(out, "{} = ", typed(function, &inst.results))?;
            }
            match &inst.op {
                Op::Const(constant) => return write!(out, "{constant}"),
                Op::Unary(op) => write!(out, "{op:?}"),
                Op::Binary(op) => write!(out, "{op:?}"),
                Op::Compare(comparison) => write!(out, "{comparison:?}"),
                Op::Call(callee) => write!(out, "Call {}", self.show_name(*callee)),
                Op::MakeClosure(code) => write!(out, "MakeClosure {}", self.show_name(*code)),
                Op::Force(code) => write!(out, "Force {}", self.show_name(*code)),
                Op::CallRuntime(entry) => write!(out, "CallRuntime {}", entry.describe().name),
                Op::CallExtern(id) => write!(out, "CallExtern {}", self.externs[*id].symbol),
                Op::BoxGet { variant, field } => write!(out, "BoxGet({variant}, {field})"),
                Op::BoxOpen { variant, kept } => write!(out, "BoxOpen({variant}, {kept:#b})"),
                Op::PointerNew(record) => write!(out, "PointerNew({record})"),
                Op::PointerLoad(record, field) => write!(out, "PointerLoad({record}, {field})"),
                Op::PointerStore(record, field) => write!(out, "PointerStore({record}, {field})"),
                Op::PointerClear(record, field) => write!(out, "PointerClear({record}, {field})"),
                Op::PointerFree(record) => write!(out, "PointerFree({record})"),
                // What is left is a name, with at most one number or operator in brackets.
                op => write!(out, "{op:?}"),
            }?;
            inst.args.iter().try_for_each(|arg| write!(out, " {arg}"))
        })
    }

    fn show_terminator(&self, terminator: &Terminator) -> impl Display {
        fmt::from_fn(move |out| match terminator {
            Terminator::Jump(edge) => write!(out, "Jump {edge}"),
            Terminator::Branch { condition, then, otherwise } => write!(out, "Branch {condition} {then} {otherwise}"),
            Terminator::Switch { subject, cases, default } => {
                write!(out, "Switch {subject}")?;
                cases.iter().try_for_each(|(case, edge)| write!(out, " {case} => {edge}"))?;
                write!(out, " _ => {default}")
            }
            Terminator::Return(values) => write!(out, "Return({})", list(values)),
            Terminator::TailCall { callee, args, .. } => {
                write!(out, "TailCall {}({})", self.show_name(*callee), list(args))
            }
            Terminator::TailCallClosure { args, .. } => write!(out, "TailCallClosure({})", list(args)),
            Terminator::Unreachable => write!(out, "Unreachable"),
        })
    }
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn typed(function: &Function, values: &[Value]) -> String {
    let sign = |value| if function.borrowed.contains(&value) { "&" } else { "" };
    list(values.iter().map(|&value| format!("{value}: {}{}", sign(value), function.type_of(value))))
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "v{}", self.index())
    }
}

impl Display for BlockId {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "b{}", self.index())
    }
}

impl Display for RecordId {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "r{}", self.as_u32())
    }
}

impl Display for Edge {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}({})", self.target, list(&self.args))
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Type::Ref(heap) => write!(out, "h{}", heap.index()),
            Type::Vector(lane) => write!(out, "{}x{}", lane.scalar(), lane.count()),
            scalar => out.write_str(&format!("{scalar:?}").to_lowercase()),
        }
    }
}

impl Display for HeapType {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            HeapType::String => write!(out, "string"),
            HeapType::Array(element) => write!(out, "array({})", list(element)),
            HeapType::Boxed(variants) => {
                write!(out, "boxed {}", list(variants.iter().map(|payload| format!("({})", list(payload)))))
            }
            HeapType::Shared(fields) => write!(out, "shared({})", list(fields)),
            HeapType::Weak => write!(out, "weak"),
            HeapType::Closure(code) => write!(out, "closure({}) -> ({})", list(&code.params), list(&code.results)),
        }
    }
}

impl Display for Constant {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Constant::Integer(integer) => write!(out, "{integer}"),
            Constant::Float(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            Constant::Text(text) => write!(out, "{text:?}"),
            Constant::Array(fields) => write!(out, "[{}]", list(fields.iter())),
            Constant::Empty => write!(out, "empty"),
        }
    }
}
