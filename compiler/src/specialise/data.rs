//! Lowers the building and taking apart of structs, unions and array literals.

use std::ops::Range;

use super::layout::Form;
use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::types::{Head, Ty};
use crate::ir::{Constant, Op, Type};

/// Where a struct is.
enum Home {
    Value,
    /// With the struct's type.
    Pointer(Ty),
    Cell,
}

impl Lowering<'_, '_> {
    pub(super) fn construct(&mut self, variant: u32, application: &Application) -> Operands {
        let layout = self.specialiser.layouts.of(application.outputs[0]);
        let fields = application.args.iter().flatten().cloned();
        let number = |value: i64| Operand::Constant(Constant::Integer(value), layout.scalars[0]);
        match &layout.form {
            Form::Simple | Form::Struct(_) => fields.collect(),
            Form::Enum(values) => [number(values[variant as usize])].into(),
            Form::Boxed => self.apply(Op::BoxNew(variant), application, None),
            Form::Tagged(places) => {
                let mut scalars: Operands = layout.scalars.iter().map(|&ty| filler(ty)).collect();
                scalars[0] = number(variant.into());
                for (&place, field) in places[variant as usize].iter().zip(fields) {
                    scalars[place] = field;
                }
                scalars
            }
        }
    }

    /// A tag is only ever switched on, so it keeps the width that it has in its union.
    pub(super) fn tag(&mut self, application: &Application) -> Operands {
        match self.specialiser.layouts.of(application.inputs[0]).form {
            Form::Boxed => self.apply(Op::BoxTag, application, None),
            _ => [application.args[0][0].clone()].into(),
        }
    }

    pub(super) fn payload(&mut self, variant: u32, application: &Application) -> Operands {
        let subject = &application.args[0];
        match &self.specialiser.layouts.of(application.inputs[0]).form {
            Form::Tagged(places) => places[variant as usize].iter().map(|&place| subject[place].clone()).collect(),
            Form::Boxed => {
                let boxed = self.value(&subject[0]);
                let fields = (0..).zip(self.specialiser.layouts.flatten(&application.outputs));
                fields
                    .map(|(field, ty)| Operand::Value(self.emit_one(Op::BoxGet { variant, field }, &[boxed], ty)))
                    .collect()
            }
            Form::Simple | Form::Struct(_) | Form::Enum(_) => subject.clone(),
        }
    }

    pub(super) fn get_field(&mut self, name: &str, application: &Application) -> Operands {
        let (subject, ty) = (&application.args[0], application.outputs[application.outputs.len() - 1]);
        match self.locate(application.inputs[0], name) {
            (range, Home::Value) => subject[range].iter().cloned().collect(),
            (range, Home::Pointer(owner)) => self.load(owner, &subject[0], range.start, ty),
            (range, Home::Cell) => self.read_cell(&subject[0], range.start, ty),
        }
    }

    /// Gives the subject without the field, and then the field. Behind a pointer the field stays where it is.
    pub(super) fn take_field(&mut self, name: &str, application: &Application) -> Operands {
        let mut subject = application.args[0].clone();
        let (range, home) = self.locate(application.inputs[0], name);
        let field = match home {
            Home::Cell => self.lend_cell(&subject[0], range.start, application.outputs[1]),
            Home::Value | Home::Pointer(_) => self.get_field(name, application),
        };
        if let Home::Value = home {
            let layout = self.specialiser.layouts.of(application.inputs[0]);
            range.for_each(|index| subject[index] = filler(layout.scalars[index]));
        }
        subject.extend(field);
        subject
    }

    pub(super) fn set_field(&mut self, name: &str, application: &Application) -> Operands {
        let (mut subject, value) = (application.args[0].clone(), &application.args[1]);
        match self.locate(application.inputs[0], name) {
            (range, Home::Value) => subject[range].clone_from_slice(value),
            (range, Home::Pointer(owner)) => self.store(owner, &subject[0], range.start, value),
            (range, Home::Cell) => self.write_cell(&subject[0], range.start, value),
        }
        subject
    }

    /// Where a field lies in a struct, and where the struct is.
    fn locate(&mut self, subject: Ty, name: &str) -> (Range<usize>, Home) {
        let checked = self.specialiser.checked;
        let inner = || checked.types.arguments(subject)[0];
        let (owner, home) = match checked.types.head(subject) {
            Some(Head::Pointer) => (inner(), Home::Pointer(inner())),
            Some(Head::Shared) => (inner(), Home::Cell),
            _ => (subject, Home::Value),
        };
        let (Some(Head::Data(id)), Form::Struct(ranges)) =
            (checked.types.head(owner), &self.specialiser.layouts.of(owner).form)
        else {
            unreachable!("the checker allows fields only of structs");
        };
        let index = checked.definitions[id].field_names().iter().position(|field| field.name == name);
        (ranges[index.expect("the checker found the field")].clone(), home)
    }

    pub(super) fn array(&mut self, application: &Application) -> Operands {
        let ty = self.specialiser.layouts.of(application.outputs[0]).scalars[0];
        let constant = |operand: &Operand| {
            if let Operand::Constant(constant, _) = operand { Some(constant.clone()) } else { None }
        };
        let constants: Option<Vec<Constant>> = application.args.iter().flatten().map(constant).collect();
        match constants {
            _ if application.args.is_empty() => return [filler(ty)].into(),
            Some(constants) if !constants.is_empty() => {
                return [Operand::Constant(Constant::Array(constants.into()), ty)].into();
            }
            _ => {}
        }
        let capacity = self.value(&Operand::Constant(Constant::Integer(application.args.len() as i64), Type::I64));
        let mut array = self.emit_one(Op::ArrayNew, &[capacity], ty);
        for element in &application.args {
            let mut args = self.values(element);
            args.insert(0, array);
            array = self.emit_one(Op::ArrayPush, &args, ty);
        }
        [Operand::Value(array)].into()
    }
}

/// What stands in a scalar that holds nothing.
fn filler(ty: Type) -> Operand {
    let constant = match ty {
        Type::Ref(_) => Constant::Empty,
        Type::F32 | Type::F64 => Constant::Float(0),
        _ => Constant::Integer(0),
    };
    Operand::Constant(constant, ty)
}
