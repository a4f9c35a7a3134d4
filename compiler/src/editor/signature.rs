//! The word that the cursor is supplying with operands, and which of them it is at.
//!
//! Operands come before their word. So within one, the answer is the later word that takes it off the stack. At a word
//! itself, it is the first input that the stack lacks, or else the last.

use std::rc::Rc;

use super::Analysis;
use crate::check::MOST_SLOTS;
use crate::check::definitions::{Data, DataKind, Meaning, Param, Scheme, Variant};
use crate::check::observe::Referent;
use crate::check::types::Ty;
use crate::source::FileId;
use crate::syntax::Keyword;
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::tree::{Tree, TreeKind};

pub(crate) struct Call {
    pub(crate) name: String,
    pub(crate) doc: Option<Rc<str>>,
    pub(crate) forms: Vec<Form>,
    /// The one of those that fits the stack best.
    pub(crate) active_form: usize,
    pub(crate) active_input: usize,
}

/// One of the effects that a word has.
pub(crate) struct Form {
    pub(crate) inputs: Vec<String>,
    pub(crate) outputs: Vec<String>,
    /// The types of the inputs over their parameters. A word that the compiler runs itself has none.
    types: Option<(Vec<Param>, Vec<Ty>)>,
}

impl Form {
    fn written(effect: &str, scheme: Option<&Scheme>) -> Form {
        let (mut parts, mut depth) = (Vec::<std::ops::Range<usize>>::new(), 0);
        let inner = effect.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or("");
        for (token, span) in Lexer::new(inner, FileId::default()) {
            match parts.last_mut() {
                Some(last) if depth > 0 || inner[span.range()] == *"<" => last.end = span.end as usize,
                _ => parts.push(span.range()),
            }
            depth += i32::from(matches!(token, Token::Open(_))) - i32::from(matches!(token, Token::Close(_)));
        }
        let mut parts = parts.into_iter().map(|part| inner[part].to_owned());
        let inputs: Vec<String> = parts.by_ref().take_while(|part| part != "--").collect();
        let scheme = scheme.filter(|scheme| scheme.inputs.len() == inputs.len());
        Form { inputs, outputs: parts.collect(), types: scheme.map(|each| (each.params.clone(), each.inputs.clone())) }
    }
}

impl Analysis {
    pub(crate) fn call_at(&self, offset: u32) -> Option<Call> {
        let trees = self.trees_around(offset);
        let (earlier, later) = trees.split_at(trees.partition_point(|tree| tree.span.end < offset));
        let is_near = |tree: &&Tree| self.are_on_one_line(offset, offset.clamp(tree.span.start, tree.span.end));
        let ahead =
            || later.first().filter(is_near).and_then(|next| self.call_of(next).or_else(|| self.taker_of(later)));
        let behind = || self.call_of(earlier.last().filter(is_near)?);
        let around = || {
            let groups: Vec<&Tree> = self.groups_around(offset).collect();
            groups.into_iter().rev().find_map(|group| {
                let siblings = self.trees_around(group.span.start);
                self.taker_of(&siblings[siblings.partition_point(|tree| tree.span.start < group.span.start)..])
            })
        };
        ahead().or_else(behind).or_else(around)
    }

    /// The word that takes the value which the first of `trees` pushes.
    fn taker_of(&self, trees: &[Tree]) -> Option<Call> {
        self.checked.observations.stacks.get(&trees.first()?.span)?;
        let mut above = 0usize;
        for tree in &trees[1..] {
            let call = self.call_of(tree);
            let form = call.as_ref().map(|call| &call.forms[call.active_form]);
            if let Some(input) = form.and_then(|form| form.inputs.len().checked_sub(above + 1)) {
                // If some operands are still missing, those that are there are the first.
                let call = call?;
                let supplied = self.supplied(&call.forms[call.active_form], tree);
                return Some(Call { active_input: supplied.checked_sub(above + 1).unwrap_or(input), ..call });
            } else if tree.plain_word().is_some_and(|word| word == "let" || Keyword::named(word).is_some()) {
                return None;
            }
            let change = self.checked.observations.stacks.get(&tree.span);
            let depths = change.and_then(|change| {
                Some([change.before.as_ref()?, change.after.as_ref()?].map(|stack| stack.types.len()))
            });
            let reads = usize::from(matches!(tree.kind, TreeKind::Field(_)));
            let declared = form.map_or([reads, 1], |form| [form.inputs.len(), form.outputs.len()]);
            let [before, after] =
                depths.filter(|depths| depths.iter().all(|&depth| depth <= MOST_SLOTS)).unwrap_or(declared);
            above = (above + after).checked_sub(before)?;
        }
        None
    }

    /// If `tree` is a word that has inputs.
    fn call_of(&self, tree: &Tree) -> Option<Call> {
        let TreeKind::Word(word) = &tree.kind else { return None };
        let definitions = &self.checked.definitions;
        let (forms, doc) = match self.checked.observations.references.get(&word.name.span)? {
            Referent::Global(binding) => {
                let schemes: Vec<&Scheme> = match binding.meaning {
                    Meaning::Function(id) => vec![&definitions[id].scheme],
                    Meaning::Inline(ref ids) => ids.iter().map(|&id| &*definitions[id].scheme).collect(),
                    Meaning::Method(id) => vec![&definitions[id].scheme],
                    _ => Vec::new(),
                };
                let effects = self.effects(binding).into_iter().enumerate();
                let mut forms: Vec<Form> =
                    effects.map(|(index, effect)| Form::written(effect, schemes.get(index).copied())).collect();
                if let Some(data) =
                    self.checked.data_named(&binding.meaning).filter(|data| data.kind == DataKind::Struct)
                {
                    forms.extend(data.variants.iter().map(|variant| self.constructor(data, variant)));
                }
                (forms, binding.doc.clone())
            }
            Referent::Member { definition, .. } => {
                let mut variants =
                    definitions.data.values().flat_map(|data| data.variants.iter().map(move |each| (data, each)));
                let (data, variant) = variants.find(|(_, variant)| variant.name.span == *definition)?;
                (vec![self.constructor(data, variant)], None)
            }
            Referent::Local { .. } => return None,
        };
        let supplied = forms.iter().map(|form| (self.supplied(form, tree), form.inputs.len())).enumerate();
        let (active_form, (supplied, inputs)) =
            supplied.rev().max_by_key(|&(_, (supplied, inputs))| (supplied == inputs, supplied))?;
        let active_input = supplied.min(inputs.checked_sub(1)?);
        Some(Call { name: word.joined().name.into(), doc, forms, active_form, active_input })
    }

    fn constructor(&self, data: &Data, variant: &Variant) -> Form {
        let mut inputs = self.checked.show_types(&variant.fields, &data.params);
        inputs.iter_mut().zip(&variant.field_names).for_each(|(ty, name)| *ty = format!("{}: {ty}", name.name));
        let params: Vec<&str> = data.params.iter().map(|param| param.name.name.as_str()).collect();
        let arguments = if params.is_empty() { String::new() } else { format!("<{}>", params.join(" ")) };
        let outputs = vec![format!("{}{arguments}", data.name.name)];
        Form { inputs, outputs, types: Some((data.params.clone(), variant.fields.clone())) }
    }

    /// How many of the first inputs of `form` are on top of the stack before `word`.
    fn supplied(&self, form: &Form, word: &Tree) -> usize {
        let Some(stack) = self.stack_before(word).map(|stack| &stack.types) else { return form.inputs.len() };
        let fits = |&count: &usize| {
            let operands = &stack[stack.len() - count..];
            form.types.as_ref().is_none_or(|(params, inputs)| self.checked.accepts(params, inputs, operands))
        };
        (1..=form.inputs.len().min(stack.len())).rfind(fits).unwrap_or(0)
    }
}
