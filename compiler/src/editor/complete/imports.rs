//! The paths that can stand before `import` and `use`.

use std::path::{Path, PathBuf};

use super::{Completion, Rank};
use crate::check::ModuleId;
use crate::editor::names::is_valid_name;
use crate::editor::symbols::{self, Kind};
use crate::editor::{Analysis, is_word};
use crate::source::Span;
use crate::syntax::tree::{Tree, TreeKind};
use crate::syntax::{Files, NoFiles};

/// Files that can be listed.
pub(crate) trait Folders: Files {
    /// The names in `folder`, each with whether it is a folder itself.
    fn list(&self, folder: &Path) -> Vec<(String, bool)>;
}

impl Folders for NoFiles {
    fn list(&self, _: &Path) -> Vec<(String, bool)> {
        Vec::new()
    }
}

impl Analysis {
    /// If `offset` is in a string that may be for `import`, the last part of its path so far and what could replace that.
    pub(super) fn import_paths(&self, offset: u32, folders: &dyn Folders) -> Option<(Span, Vec<Completion>)> {
        let (string, _) = self.operand_of("import", offset)?;
        let typed = self.source().text[string.span.start as usize..offset as usize].strip_prefix('"')?;
        let (folder, last) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
        let entries = self.entries(Path::new(folder), folders).map(|(name, kind)| {
            let name = name.replace('\\', "\\\\").replace('"', "\\\"");
            Completion::new(name + if kind == Kind::Folder { "/" } else { ".stk" }, kind, Rank::Wanted)
        });
        let span = Span { file: self.file, start: offset - last.len() as u32, end: offset };
        (!typed.contains('"')).then(|| (span, entries.collect()))
    }

    /// The paths that could replace `typed`, if it may be for `use`, and whether it certainly is.
    pub(super) fn use_paths(&self, typed: Span, folders: &dyn Folders) -> Option<(Vec<Completion>, bool)> {
        let (_, is_certain) = self.operand_of("use", typed.end)?;
        let mut parts: Vec<&str> = self.checked.sources.text(typed).strip_prefix("::")?.split("::").collect();
        parts.pop();
        let path = PathBuf::from_iter(&parts);
        let mut found = Vec::new();
        if parts.first() != Some(&"std") {
            found.extend(self.entries(&path, folders).filter(|(name, _)| is_valid_name(name)));
            found.extend(parts.is_empty().then(|| ("std".to_owned(), Kind::Folder)));
            let file = self.folder(folders).join(path).with_added_extension("stk");
            let text = folders.read(&file).ok().filter(|_| !parts.is_empty()).unwrap_or_default();
            let names = symbols::exports_of(&file, &text).into_iter().filter(|each| is_valid_name(&each.name.name));
            found.extend(names.map(|symbol| (symbol.name.name.into(), symbol.kind)));
        } else if let [_, file] = parts[..] {
            let is_in_file = |span: Span| self.checked.sources.file(span.file).name.ends_with(&format!("/{file}.stk"));
            let names = self.checked.scopes.visible(ModuleId::LIBRARY).filter(|(_, name, binding)| {
                !name.starts_with('_') && is_valid_name(name) && binding.span.is_some_and(is_in_file)
            });
            found.extend(names.map(|(_, name, binding)| (name.to_string(), self.kind_of(&binding.meaning))));
        } else if parts.len() == 1 {
            let files = stackc_stdlib::FILES.iter().filter_map(|(name, _)| name.strip_suffix(".stk"));
            found.extend(files.map(|name| (name.to_owned(), Kind::File)));
        }
        let prefix: String = parts.iter().map(|part| format!("::{part}")).collect();
        let paths =
            found.into_iter().map(|(name, kind)| Completion::new(format!("{prefix}::{name}"), kind, Rank::Wanted));
        Some((paths.collect(), is_certain))
    }

    /// The top-level tree at `offset`, if `word` follows it or is yet to be typed, and whether it does follow.
    fn operand_of(&self, word: &str, offset: u32) -> Option<(&Tree, bool)> {
        let trees = &self.trees.trees;
        let index = trees.partition_point(|tree| tree.span.start < offset).checked_sub(1)?;
        let (tree, later) = trees[index..].split_first().filter(|(tree, _)| offset <= tree.span.end)?;
        let has_alias =
            later.first().is_some_and(|next| matches!(next.kind, TreeKind::Identifier(_))) && word == "import";
        let is_followed = is_word(later.get(usize::from(has_alias)), word);
        let is_alone = trees[..index].last().is_none_or(|last| !self.are_on_one_line(last.span.end, tree.span.start))
            && later.first().is_none_or(|next| !self.are_on_one_line(offset, next.span.start));
        (is_followed || is_alone).then_some((tree, is_followed))
    }

    /// The other Stack files, without their extension, and then the folders, at this path from the file's own folder.
    fn entries(&self, path: &Path, folders: &dyn Folders) -> impl Iterator<Item = (String, Kind)> + use<> {
        let (folder, own) = (self.folder(folders).join(path), folders.identity(Path::new(&self.source().name)));
        let mut entries = folders.list(&folder);
        entries.retain(|(name, _)| !name.starts_with('.') && folders.identity(&folder.join(name)) != own);
        entries.sort_by(|a, b| (a.1, &a.0).cmp(&(b.1, &b.0)));
        entries.into_iter().filter_map(|(name, is_folder)| match is_folder {
            true => Some((name, Kind::Folder)),
            false => Some((name.strip_suffix(".stk")?.to_owned(), Kind::File)),
        })
    }

    /// What the file's imports are relative to.
    fn folder(&self, folders: &dyn Folders) -> PathBuf {
        let path = Path::new(&self.source().name);
        folders.link_target(path).as_deref().unwrap_or(path).parent().map(Path::to_owned).unwrap_or_default()
    }
}
