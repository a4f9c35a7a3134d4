//! The protocol's names for each [`Kind`] of word.

use lsp_types::{CompletionItemKind, SemanticTokenType, SymbolKind};

use crate::editor::symbols::Kind;

/// In the order of [`Kind`], whose last ones are not those of tokens.
pub(super) const TOKEN_TYPES: [SemanticTokenType; 14] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::METHOD,
    SemanticTokenType::MACRO,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::TYPE,
    SemanticTokenType::ENUM,
    SemanticTokenType::INTERFACE,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
];

/// A kind that came after the protocol's first version is used only if it is `known` to the client.
pub(super) fn of_symbol(kind: Kind, known: &[SymbolKind]) -> SymbolKind {
    match kind {
        Kind::Function | Kind::Keyword => SymbolKind::FUNCTION,
        Kind::Method => SymbolKind::METHOD,
        Kind::Constant | Kind::Number | Kind::Text | Kind::Comment => SymbolKind::CONSTANT,
        Kind::Local => SymbolKind::VARIABLE,
        Kind::Module | Kind::File | Kind::Folder => SymbolKind::MODULE,
        Kind::Type => if_known(SymbolKind::STRUCT, known).unwrap_or(SymbolKind::CLASS),
        Kind::Enum => SymbolKind::ENUM,
        Kind::Trait => SymbolKind::INTERFACE,
        Kind::Impl => if_known(SymbolKind::OBJECT, known).unwrap_or(SymbolKind::NAMESPACE),
        Kind::Field => SymbolKind::FIELD,
        Kind::Variant => if_known(SymbolKind::ENUM_MEMBER, known).unwrap_or(SymbolKind::CONSTANT),
    }
}

/// The same for completion.
pub(super) fn of_completion(kind: Kind, known: &[CompletionItemKind]) -> CompletionItemKind {
    match kind {
        Kind::Keyword => CompletionItemKind::KEYWORD,
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Method => CompletionItemKind::METHOD,
        Kind::Constant => if_known(CompletionItemKind::CONSTANT, known).unwrap_or(CompletionItemKind::VALUE),
        Kind::Local => CompletionItemKind::VARIABLE,
        Kind::Type => if_known(CompletionItemKind::STRUCT, known).unwrap_or(CompletionItemKind::CLASS),
        Kind::Enum => CompletionItemKind::ENUM,
        Kind::Trait => CompletionItemKind::INTERFACE,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Variant => if_known(CompletionItemKind::ENUM_MEMBER, known).unwrap_or(CompletionItemKind::VALUE),
        Kind::Module => CompletionItemKind::MODULE,
        Kind::File => CompletionItemKind::FILE,
        Kind::Folder => if_known(CompletionItemKind::FOLDER, known).unwrap_or(CompletionItemKind::MODULE),
        Kind::Impl | Kind::Number | Kind::Text | Kind::Comment => CompletionItemKind::TEXT,
    }
}

fn if_known<T: PartialEq>(kind: T, known: &[T]) -> Option<T> {
    known.contains(&kind).then_some(kind)
}
