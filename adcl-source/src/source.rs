//! Reads source text into tokens, and knows where each token comes from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use proc_macro2::{LineColumn, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Token;
use syn::punctuated::Punctuated;

use crate::{FileId, Position, Program, SourceFile, Span};

/// The deepest nest of brackets that is read. The parser and the reader recurse on it.
const MAX_NESTING: usize = 500;

/// A file that cannot be read as Rust.
#[derive(Debug, thiserror::Error)]
#[error("{}:{line}: {message}", file.display())]
pub struct SyntaxError {
    file: PathBuf,
    line: usize,
    message: String,
}

impl SyntaxError {
    pub(crate) fn new(file: &Path, span: proc_macro2::Span, message: impl ToString) -> Self {
        Self {
            file: file.into(),
            line: span.start().line,
            message: message.to_string(),
        }
    }
}

/// The text of a file as rustc sees it: no byte-order mark, no shebang, and LF for CRLF.
pub fn read_source(path: &Path) -> std::io::Result<String> {
    let text = std::fs::read_to_string(path)?;
    let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    if text
        .strip_prefix("#!")
        .is_some_and(|rest| !rest.trim_start().starts_with('['))
    {
        text.replace_range(..text.find('\n').unwrap_or(text.len()), "");
    }
    Ok(text)
}

#[derive(Clone, Copy)]
enum Origin {
    File(FileId),
    /// The body of a macro, with the invocation that was expanded.
    Expansion(Span),
}

/// The origins of a crate's tokens.
///
/// proc-macro2 gives each text that it reads a name, and tells that name for a token. An
/// expansion reads a dummy text and gives its span to the tokens that the macro's body supplies.
#[derive(Default)]
pub(crate) struct Sources {
    origins: HashMap<String, Origin>,
    /// The invocations that were replaced by items.
    invocations: Vec<Span>,
    /// The `include!` that brought each file in.
    inclusions: HashMap<FileId, Span>,
    /// The files of the crate, the root first.
    pub files: Vec<FileId>,
    /// Each absolute path in a `#[path]`, from just after its quote.
    pub absolute_paths: Vec<Span>,
    /// What stands within each attribute that makes a panic handler or an entry point.
    pub entry_attributes: Vec<Span>,
}

impl Sources {
    pub fn tokenize(
        &mut self,
        program: &mut Program,
        path: &Path,
        text: &str,
    ) -> Result<(FileId, TokenStream), SyntaxError> {
        let tokens: TokenStream = text
            .parse()
            .map_err(|error: proc_macro2::LexError| SyntaxError::new(path, error.span(), error))?;
        if let Some(span) = too_deep(&tokens, 0) {
            let message = format!("brackets nest more than {MAX_NESTING} deep");
            return Err(SyntaxError::new(path, span, message));
        }
        let known = program
            .all_files()
            .find(|(_, file)| file.path == path)
            .map(|(id, _)| id);
        let file = known.unwrap_or_else(|| {
            program.files.push(SourceFile {
                path: path.into(),
                text: text.into(),
            });
            FileId(program.files.len() as u32 - 1)
        });
        if let Some(first) = tokens.clone().into_iter().next() {
            self.origins.insert(first.span().file(), Origin::File(file));
        }
        self.files.push(file);
        Ok((file, tokens))
    }

    /// The span for the tokens of a new expansion.
    pub fn begin_expansion(&mut self, call: Span) -> proc_macro2::Span {
        let dummy: syn::Ident = syn::parse_str("expansion").expect("it is an identifier");
        self.origins
            .insert(dummy.span().file(), Origin::Expansion(call));
        dummy.span()
    }

    /// Whether the body of a macro has supplied the token at `span`.
    pub fn is_from_macro(&self, span: proc_macro2::Span) -> bool {
        matches!(self.origins.get(&span.file()), Some(Origin::Expansion(_)))
    }

    pub fn note_invocation(&mut self, call: Span) {
        self.invocations.push(call);
    }

    pub fn note_inclusion(&mut self, file: FileId, call: Span) {
        self.inclusions.insert(file, call);
    }

    pub fn note_absolute_path(&mut self, path: &syn::LitStr) {
        // What a macro's body supplies has no place of its own.
        if !self.is_from_macro(path.span()) {
            let mut span = self.locate(path.span());
            let quote = path.token().to_string().find('"').unwrap_or_default();
            span.start.column += quote as u32 + 1;
            self.absolute_paths.push(span);
        }
    }

    pub fn note_entry_attributes(&mut self, function: &syn::ItemFn) {
        let is_entry = function.sig.ident == "main" || function.sig.ident == "_start";
        for attribute in &function.attrs {
            let Some(word) = identifiers(&attribute.meta).pop() else {
                continue;
            };
            if (word == "panic_handler" || (word == "no_mangle" && is_entry))
                && !self.is_from_macro(word.span())
            {
                self.entry_attributes.push(self.extent(&attribute.meta));
            }
        }
    }

    /// The outermost invocation that produced the item at `span`, if one did.
    pub fn invocation_around(&self, span: Span) -> Option<Span> {
        if let Some(&call) = self.inclusions.get(&span.file) {
            return self.invocation_around(call).or(Some(call));
        }
        // An invocation is noted before those in its expansion.
        self.invocations
            .iter()
            .copied()
            .find(|call| call.contains(span))
    }

    pub fn locate(&self, span: proc_macro2::Span) -> Span {
        let position = |at: LineColumn| Position {
            line: at.line as u32,
            column: at.column as u32 + 1,
        };
        let file = match self.origins.get(&span.file()) {
            Some(Origin::Expansion(call)) => return *call,
            Some(Origin::File(file)) => *file,
            None => self.files[0],
        };
        Span {
            file,
            start: position(span.start()),
            end: position(span.end()),
        }
    }

    /// From the first token of `node` to its last.
    pub fn extent(&self, node: &impl ToTokens) -> Span {
        let mut spans = node.to_token_stream().into_iter().map(|token| token.span());
        let first = self.locate(spans.next().unwrap_or_else(proc_macro2::Span::call_site));
        match spans.last().map(|last| self.locate(last)) {
            Some(last) if last.file == first.file => Span {
                start: first.start.min(last.start),
                end: first.end.max(last.end),
                ..first
            },
            _ => first,
        }
    }
}

pub(crate) fn too_deep(tokens: &TokenStream, depth: usize) -> Option<proc_macro2::Span> {
    tokens.clone().into_iter().find_map(|token| match token {
        TokenTree::Group(group) if depth == MAX_NESTING => Some(group.span()),
        TokenTree::Group(group) => too_deep(&group.stream(), depth + 1),
        _ => None,
    })
}

/// `tokens` with `edit` applied to each list of tokens, the innermost first.
pub(crate) fn rewrite(tokens: TokenStream, edit: &impl Fn(&mut Vec<TokenTree>)) -> TokenStream {
    let mut list: Vec<_> = tokens.into_iter().collect();
    for token in &mut list {
        if let TokenTree::Group(group) = token {
            let span = group.span();
            *group = proc_macro2::Group::new(group.delimiter(), rewrite(group.stream(), edit));
            group.set_span(span);
        }
    }
    edit(&mut list);
    list.into_iter().collect()
}

/// All identifiers in `node`, at any depth.
pub(crate) fn identifiers(node: &impl ToTokens) -> Vec<syn::Ident> {
    let within = |token| match token {
        TokenTree::Ident(ident) => vec![ident],
        TokenTree::Group(group) => identifiers(&group.stream()),
        _ => Vec::new(),
    };
    node.to_token_stream()
        .into_iter()
        .flat_map(within)
        .collect()
}

pub(crate) fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

/// An identifier without its `r#`.
pub(crate) fn name_of(name: &syn::Ident) -> String {
    syn::ext::IdentExt::unraw(name).to_string()
}

/// The names in a path, without its generic arguments.
pub(crate) fn segments(path: &syn::Path) -> Vec<String> {
    Vec::from_iter(path.segments.iter().map(|segment| name_of(&segment.ident)))
}

/// The name in `name!` or `std::name!`.
pub(crate) fn std_name(path: &syn::Path) -> Option<String> {
    match &segments(path)[..] {
        [name] => Some(name.clone()),
        [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => Some(name.clone()),
        _ => None,
    }
}

/// The arguments of a macro such as `assert!`, if they are a list of expressions.
pub(crate) fn macro_arguments(invocation: &syn::Macro) -> Option<Punctuated<syn::Expr, Token![,]>> {
    invocation
        .parse_body_with(Punctuated::parse_terminated)
        .ok()
}

/// Whether one of the attributes has this name.
pub(crate) fn has(attributes: &[syn::Attribute], name: &str) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident(name))
}
