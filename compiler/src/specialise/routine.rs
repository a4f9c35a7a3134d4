//! Lowers one function or lambda: its blocks, literals and calls.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stackc_runtime::abi::site;

use super::{Job, Specialiser};
use crate::check::definitions::Role;
use crate::check::typed::{self, Callee, Exit, RoutineId, Step, Var};
use crate::check::types::Ty;
use crate::check::{CheckedProgram, InstanceId};
use crate::ir::{self, Constant, Edge, Inst, Op, Position, Scope, Terminator, Type, Value, Values};
use crate::syntax::tree::Literal;

/// A library function of one block and at most this many steps is lowered in place of its call, even at `-O0`.
const MOST_EXPANDED_STEPS: usize = 3;
const MOST_EXPANSION_DEPTH: usize = 3;

/// One scalar. A constant becomes an instruction only where it is used, so many never do.
#[derive(Clone)]
pub(super) enum Operand {
    Value(Value),
    Constant(Constant, Type),
}

pub(super) type Operands = SmallVec<[Operand; 1]>;

/// The variables of one typed body.
struct Frame<'a> {
    body: &'a typed::Body,
    vars: FxHashMap<Var, Operands>,
    depth: usize,
}

impl Frame<'_> {
    /// Leaves out the variables that are not here: those that a lambda or a REPL entry has no need to be given.
    fn scalars(&self, vars: &[Var]) -> impl Iterator<Item = &Operand> {
        vars.iter().filter_map(|var| self.vars.get(var)).flatten()
    }
}

/// A step's arguments, and the types around it.
pub(super) struct Application {
    pub(super) args: Vec<Operands>,
    pub(super) inputs: SmallVec<[Ty; 4]>,
    pub(super) outputs: SmallVec<[Ty; 4]>,
}

pub(super) struct Lowering<'s, 'a> {
    pub(super) specialiser: &'s mut Specialiser<'a>,
    instance: InstanceId,
    function: ir::Function,
    block: ir::BlockId,
    position: Position,
    /// The hidden parameter of a library function or a constant.
    site: Option<Value>,
}

pub(super) fn lower(
    specialiser: &mut Specialiser,
    Job { instance, routine: index, captures, .. }: Job,
) -> ir::Function {
    let body = specialiser.body(instance);
    let routine = &body.routines[index];
    let constant = specialiser.checked.constant_of(instance);
    let name = constant.map_or_else(|| specialiser.checked.instance_name(instance), |it| it.name.name.to_string());
    let constant = constant.filter(|_| index == RoutineId::OWN);
    let shown = shown_name(specialiser.checked, instance, index, &name);
    let mut function = ir::Function {
        name: if index == RoutineId::OWN { name } else { format!("{name}::lambda{}", index.as_u32()) },
        position: specialiser.positions.of(routine.span),
        results: specialiser.layouts.flatten(&routine.outputs),
        runs_once: constant.is_some(),
        ..ir::Function::default()
    };
    let scope = function.add_scope(Arc::new(Scope::Written(shown)));
    let order = body.reachable(routine);
    let blocks: FxHashMap<typed::BlockId, ir::BlockId> = order.iter().map(|&id| (id, function.new_block())).collect();
    let takes_site = specialiser.takes_site(instance) || constant.is_some();
    let blames_use = |span| constant.is_some_and(|constant| constant.blames_use_for(span));
    // The steps of a lambda that an inline word of the library makes are placed at that word, as the lambda itself is.
    let is_of_library = |span| index != RoutineId::OWN && span == routine.span;
    let mut lowering = Lowering {
        specialiser,
        instance,
        position: function.position,
        function,
        block: ir::BlockId::ENTRY,
        site: None,
    };
    let mut frame = Frame { body, vars: FxHashMap::default(), depth: 0 };

    for (var, operands) in captures {
        let layout = lowering.specialiser.layouts.of(body.type_of(var));
        let receive = |(operand, &ty)| match operand {
            Operand::Value(_) => Operand::Value(lowering.add_param(ty)),
            constant => constant,
        };
        frame.vars.insert(var, operands.into_iter().zip(&layout.scalars).map(receive).collect());
    }
    // A lambda captures the site, so there it comes before the inputs.
    lowering.site = (takes_site && index != RoutineId::OWN).then(|| lowering.add_param(Type::I64));
    for id in order {
        lowering.block = blocks[&id];
        let block = body.block(id);
        for &var in &block.params {
            let layout = lowering.specialiser.layouts.of(body.type_of(var));
            frame.vars.insert(var, layout.scalars.iter().map(|&ty| Operand::Value(lowering.add_param(ty))).collect());
        }
        if takes_site && lowering.site.is_none() {
            lowering.site = Some(lowering.add_param(Type::I64));
        }
        lowering.hold(frame.scalars(&block.taken));
        for step in &block.steps {
            let position = if blames_use(step.span) || is_of_library(step.span) {
                Position::default()
            } else {
                lowering.specialiser.positions.of(step.span)
            };
            lowering.position = Position { scope: (position.line != 0).then_some(scope), ..position };
            lowering.step(&mut frame, step);
        }
        let terminator = lowering.exit(&frame, &block.exit, &blocks);
        lowering.function.block_mut(blocks[&id]).terminator = terminator;
    }
    lowering.function
}

/// What a backtrace calls a routine of the instance with this name.
fn shown_name(checked: &CheckedProgram, instance: InstanceId, routine: RoutineId, name: &str) -> String {
    let function = &checked.definitions[checked.instance(instance).function];
    // The checker makes up a name for top-level code and for evaluated text, which is written nowhere.
    let is_named = !matches!(function.role, Role::Test) && function.name.span.start < function.name.span.end;
    match (routine == RoutineId::OWN, is_named) {
        (true, true) => name.to_owned(),
        (true, false) => String::new(),
        (false, true) => format!("a lambda of {name}"),
        (false, false) => "a lambda".to_owned(),
    }
}

impl<'a> Lowering<'_, 'a> {
    fn add_param(&mut self, ty: Type) -> Value {
        let value = self.function.new_value(ty);
        self.function.block_mut(self.block).params.push(value);
        value
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Value], results: &[Type]) -> Values {
        let results: Values = results.iter().map(|&ty| self.function.new_value(ty)).collect();
        let inst = Inst::new(op, args, &results, self.position);
        self.function.block_mut(self.block).insts.push(inst);
        results
    }

    pub(super) fn emit_one(&mut self, op: Op, args: &[Value], result: Type) -> Value {
        self.emit(op, args, &[result])[0]
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    pub(super) fn value(&mut self, operand: &Operand) -> Value {
        match operand {
            Operand::Value(value) => *value,
            Operand::Constant(constant, ty) => self.emit_one(Op::Const(constant.clone()), &[], *ty),
        }
    }

    pub(super) fn values<'o>(&mut self, operands: impl IntoIterator<Item = &'o Operand>) -> Values {
        operands.into_iter().map(|operand| self.value(operand)).collect()
    }

    /// Where a run-time error in the current step is reported.
    pub(super) fn site(&mut self) -> Value {
        let Position { file, line, column, .. } = self.position;
        match self.site {
            Some(passed) if line == 0 => passed,
            _ => self.emit_one(Op::Const(Constant::Integer(site::pack(file, line, column))), &[], Type::I64),
        }
    }

    fn exit(&mut self, frame: &Frame, exit: &Exit, blocks: &FxHashMap<typed::BlockId, ir::BlockId>) -> Terminator {
        let values = self.values(exit.vars().iter().flat_map(|var| &frame.vars[var]));
        let edge = |target: &typed::BlockId| Edge::new(blocks[target], &[]);
        match exit {
            Exit::Jump(target, _) => Terminator::Jump(Edge::new(blocks[target], &values)),
            Exit::Branch { then, otherwise, .. } => {
                Terminator::Branch { condition: values[0], then: edge(then), otherwise: edge(otherwise) }
            }
            Exit::Switch { cases, default, .. } => match (self.type_of(values[0]), &**cases) {
                (Type::Bool, _) => {
                    let target =
                        |wanted| edge(cases.iter().find(|case| case.0 == wanted).map_or(default, |case| &case.1));
                    Terminator::Branch { condition: values[0], then: target(1), otherwise: target(0) }
                }
                (ty, cases) => {
                    let cases = cases.iter().map(|(value, target)| (ty.wrap(*value as i64), edge(target))).collect();
                    Terminator::Switch { subject: values[0], cases, default: edge(default) }
                }
            },
            Exit::Return(_) => Terminator::Return(values),
            Exit::Unreachable => Terminator::Unreachable,
        }
    }

    fn step(&mut self, frame: &mut Frame<'a>, step: &Step) {
        let types = |vars: &[Var]| vars.iter().map(|&var| frame.body.type_of(var)).collect();
        let args = step.args.iter().map(|var| frame.vars[var].clone()).collect();
        let application = Application { args, inputs: types(&step.args), outputs: types(&step.results) };
        self.hold(application.args.iter().flatten());
        let scalars = match &step.op {
            typed::Op::Literal(literal) => self.literal(literal, application.outputs[0]),
            typed::Op::TypeValue => Operands::new(),
            typed::Op::Call(callee) => match frame.body.callees[*callee] {
                Callee::Instance(instance) => self.call(instance, &application, frame.depth),
                Callee::Unknown => unreachable!("the checker links every call that can run"),
                Callee::Answer(answer) => [Operand::Constant(Constant::Integer(answer.into()), Type::Bool)].into(),
            },
            typed::Op::CallLambda => self.apply(Op::CallClosure, &application, None),
            typed::Op::Extern(id) => {
                let id = self.specialiser.extern_for(*id);
                self.apply(Op::CallExtern(id), &application, None)
            }
            typed::Op::Intrinsic(intrinsic) => self.intrinsic(*intrinsic, &application),
            typed::Op::Lambda(routine) => self.lambda(frame, *routine, application.outputs[0]),
            typed::Op::Construct(variant) => self.construct(*variant, &application),
            typed::Op::Tag => self.tag(&application),
            typed::Op::Payload(variant) => self.payload(*variant, &application),
            typed::Op::GetField(name) => self.get_field(name, &application),
            typed::Op::SetField(name) => self.set_field(name, &application),
            typed::Op::TakeField(name) => self.take_field(name, &application),
            typed::Op::Array => self.array(&application),
            typed::Op::Probe(probe) => self.probe(*probe, &application),
        };
        let mut scalars = scalars.into_iter();
        for (&var, &ty) in step.results.iter().zip(&application.outputs) {
            frame.vars.insert(var, scalars.by_ref().take(self.specialiser.layouts.of(ty).scalars.len()).collect());
        }
        self.hold(frame.scalars(&step.taken));
    }

    fn literal(&mut self, literal: &Literal, ty: Ty) -> Operands {
        let ty = self.specialiser.layouts.of(ty).scalars[0];
        let constant = match (literal, ty) {
            (&Literal::Integer { value, .. }, Type::F32) => Constant::Float(f64::from(value as f32).to_bits()),
            (&Literal::Integer { value, .. }, Type::F64) => Constant::Float((value as f64).to_bits()),
            (&Literal::Integer { value, .. }, _) => Constant::Integer(ty.wrap(value as i64)),
            (&Literal::Float { narrow, .. }, Type::F32) => Constant::Float(f64::from(narrow).to_bits()),
            (&Literal::Float { wide, .. }, _) => Constant::Float(wide.to_bits()),
            (&Literal::Bool(value), _) => Constant::Integer(value.into()),
            (&Literal::Char(value), _) => Constant::Integer(u32::from(value).into()),
            (Literal::Text(text), _) => Constant::Text((**text).into()),
        };
        [Operand::Constant(constant, ty)].into()
    }

    /// Emits `op` on all the scalars of the arguments.
    pub(super) fn apply(&mut self, op: Op, application: &Application, site: Option<Value>) -> Operands {
        let mut args = self.values(application.args.iter().flatten());
        args.extend(site);
        let results = self.specialiser.layouts.flatten(&application.outputs);
        self.emit(op, &args, &results).into_iter().map(Operand::Value).collect()
    }

    fn call(&mut self, instance: InstanceId, application: &Application, depth: usize) -> Operands {
        if self.specialiser.checked.constant_of(instance).is_some() {
            return self.use_constant(instance, &application.outputs);
        }
        let is_library = self.specialiser.takes_site(instance);
        let body = self.specialiser.body(instance);
        let entry = body.block(body.routines[RoutineId::OWN].entry);
        let is_small =
            body.routines.len() == 1 && entry.steps.len() <= MOST_EXPANDED_STEPS && depth < MOST_EXPANSION_DEPTH;
        if let (Exit::Return(results), true) = (&entry.exit, is_library && is_small) {
            let mut frame = Frame {
                body,
                vars: entry.params.iter().copied().zip(application.args.iter().cloned()).collect(),
                depth: depth + 1,
            };
            entry.steps.iter().for_each(|step| self.step(&mut frame, step));
            return results.iter().flat_map(|var| frame.vars[var].iter().cloned()).collect();
        }
        let site = is_library.then(|| self.site());
        if let Some(&address) = self.specialiser.loaded.and_then(|loaded| loaded.get(&instance)) {
            return self.call_loaded(address, application, site);
        }
        let id = self.specialiser.function_for(instance);
        self.apply(Op::Call(id), application, site)
    }

    fn lambda(&mut self, frame: &Frame, routine: RoutineId, ty: Ty) -> Operands {
        let free = self.specialiser.free_vars(self.instance, routine);
        let captures: Vec<(Var, Vec<Operand>)> = free.into_iter().map(|var| (var, frame.vars[&var].to_vec())).collect();
        let operands = captures.iter().flat_map(|capture| &capture.1);
        let mut args = self.values(operands.filter(|operand| matches!(operand, Operand::Value(_))));
        args.extend(self.site.filter(|_| self.specialiser.takes_site(self.instance)));
        let (id, ty) =
            (self.specialiser.schedule(self.instance, routine, captures), self.specialiser.layouts.of(ty).scalars[0]);
        [Operand::Value(self.emit_one(Op::MakeClosure(id), &args, ty))].into()
    }
}
