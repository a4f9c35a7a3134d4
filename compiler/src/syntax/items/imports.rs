//! Reads `import` and `use`.

use std::path::Path;

use super::constants::Known;
use super::definition::Operands;
use super::{Keyword, Splitter};
use crate::syntax::ast::{Bare, Import, ImportSource};
use crate::syntax::errors::items as errors;
use crate::syntax::load::module_name;
use crate::syntax::tree::{Tree, TreeKind};
use crate::syntax::{Name, Parsed};

impl Splitter<'_, '_> {
    pub(super) fn import(&mut self, operands: &mut Operands) -> Parsed<()> {
        let all = operands.rest;
        let (source, qualifier, bare) =
            if operands.keyword == Keyword::Use { self.use_path(operands)? } else { self.import_file(operands)? };
        let import = Import { source, qualifier, bare, span: operands.span(all) };
        if let ImportSource::Module(index) = source {
            self.constants.import(&self.loader.exports[index], &import);
        }
        self.module.imports.push(import);
        Ok(())
    }

    fn use_path(&mut self, operands: &mut Operands) -> Parsed<(ImportSource, Name, Bare)> {
        let span = operands.rest.last().map(|tree| tree.span).unwrap_or_default();
        let path = operands.identifier("a path such as `::geo::shapes`")?;
        let (source, only) = self.loader.use_path(self.folder, path, span)?;
        Ok(match only.zip(path.qualifiers.last()) {
            Some((only, file)) => (source, file.name.clone(), Bare::One(only)),
            None => (source, path.name.name.clone(), Bare::All),
        })
    }

    fn import_file(&mut self, operands: &mut Operands) -> Parsed<(ImportSource, Name, Bare)> {
        let (code, alias) = match operands.rest {
            [code @ .., Tree { kind: TreeKind::Identifier(alias), .. }] => (code, Some(alias)),
            code => (code, None),
        };
        let Some((start, Known::Text(path))) = self.constants.value_ending(code, 0) else {
            return Err(operands.missing("a file name in double quotes"));
        };
        operands.rest = &code[..start];
        let source = self.loader.import(self.folder, &path, code[start].span.to(code[code.len() - 1].span))?;
        match alias {
            None => Ok((source, module_name(Path::new(&*path)), Bare::All)),
            Some(word) if word.is_name() && word.qualifiers.is_empty() && word.arguments.is_none() => {
                Ok((source, word.name.name.clone(), Bare::None))
            }
            Some(word) => Err(errors::not_a_plain_name(&word.joined()).into()),
        }
    }
}
