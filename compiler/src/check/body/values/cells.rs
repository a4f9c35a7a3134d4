//! Lets `deref` and `store` take a `Shared` cell as well as a pointer.

use crate::check::body::obligations::{Obligation, Progress};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::Body;
use crate::check::errors::{self, Shown, Use};
use crate::check::intrinsics::Intrinsic;
use crate::check::types::{Head, Ty};
use crate::source::Span;

impl Machine<'_> {
    /// If `body` is that of `deref` or `store`, lets the last of `inputs` be a cell in place of a pointer.
    pub(crate) fn admit_cell(&mut self, at: &Use, body: &Body, inputs: &mut [Ty]) -> Outcome {
        let (Body::Intrinsic(Intrinsic::Deref | Intrinsic::Store), Some(pointer)) = (body, inputs.last_mut()) else {
            return Ok(());
        };
        let Some((top, _)) = self.split(self.stack) else { return Ok(()) };
        let (subject, ty) = (self.type_of(&top), self.types.arguments(*pointer)[0]);
        match self.infer.head(subject) {
            Some(Head::Shared) => *pointer = self.types.known(Head::Shared, &[ty]),
            Some(Head::Weak) => return Err(self.report(at, errors::cells::not_upgraded(at, &self.shown(&top)))),
            None if top.var().is_some() && self.infer.is_unknown(subject) => {
                if let Some(earlier) = self.awaited_referent(subject) {
                    self.infer.unify(earlier, ty);
                }
                *pointer = subject;
                self.register(at, Obligation::Referent { subject, origin: top.origin, ty });
            }
            _ => {}
        }
        Ok(())
    }

    /// What `subject` refers to, if it is a pointer or a cell, even if it is not yet known which.
    pub(super) fn referent(&self, subject: Ty) -> Option<Ty> {
        match self.infer.head(subject) {
            Some(Head::Pointer | Head::Shared) => Some(self.types.arguments(self.infer.shallow(subject))[0]),
            _ => self.awaited_referent(subject),
        }
    }

    fn awaited_referent(&self, subject: Ty) -> Option<Ty> {
        let referent =
            |obligation: &Obligation| if let Obligation::Referent { ty, .. } = *obligation { Some(ty) } else { None };
        self.waiting_for(subject).find_map(|(_, obligation)| referent(obligation))
    }

    pub(crate) fn type_referent(&mut self, at: &Use, (subject, origin): (Ty, Span), ty: Ty) -> Progress {
        if self.infer.is_unknown(subject) {
            return Progress::Waiting(vec![subject]);
        }
        let head = self.infer.head(subject).filter(|&head| head == Head::Shared).unwrap_or(Head::Pointer);
        let wanted = self.types.known(head, &[ty]);
        if !self.infer.unify(subject, wanted) {
            let found = Shown { ty: self.show(subject), origin };
            let fault = match self.infer.head(subject) {
                Some(Head::Weak) => errors::cells::not_upgraded(at, &found),
                _ => errors::cells::wrong_referent(at, &found, &self.show(wanted)),
            };
            self.report(at, fault);
            self.poison(&[ty]);
        }
        Progress::Done
    }

    pub(crate) fn fall_back_to_pointer(&mut self, subject: Ty, ty: Ty) {
        self.infer.unify(subject, self.types.known(Head::Pointer, &[ty]));
    }
}
