//! Finds and reads the files of modules and of `include!`.

use std::path::{Component, Path, PathBuf};

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::parse::{Parse, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use super::expander::{Expander, Folders, MAX_DEPTH};
use crate::source::std_name;
use crate::{FileId, Span, SyntaxError, read_source};

impl Expander<'_> {
    pub(super) fn parse_text<T: Parse>(
        &mut self,
        path: &Path,
        text: &str,
    ) -> Result<T, SyntaxError> {
        let (_, tokens) = self.tokenize(path, text)?;
        syn::parse2(tokens).map_err(|error| SyntaxError::new(path, error.span(), error))
    }

    fn tokenize(&mut self, path: &Path, text: &str) -> Result<(FileId, TokenStream), SyntaxError> {
        let (file, tokens) = self.sources.tokenize(self.program, path, text)?;
        Ok((
            file,
            super::editions::modernise(tokens, self.options.edition),
        ))
    }

    /// Inlines the module's file, if it has one, and moves to its folders.
    pub(super) fn enter_module(&mut self, module: &mut syn::ItemMod) {
        let name = module.ident.unraw().to_string();
        let literal = take_path_attribute(&mut module.attrs);
        let written = literal
            .as_ref()
            .map(|path| normalized(&self.folders.by_path_attribute.join(path.value())));
        let folder = self.folders.by_name.join(&name);
        if module.content.is_some() {
            self.folders = Folders::within(written.unwrap_or(folder));
        } else {
            let beside = self.folders.by_name.join(format!("{name}.rs"));
            let file = written.unwrap_or_else(|| {
                if beside.is_file() {
                    beside.clone()
                } else {
                    folder.join("mod.rs")
                }
            });
            self.folders = Folders::of_root(&file);
            if file == beside {
                self.folders.by_name = folder;
            }
            self.inline(module, &file);
        }
        if let Some(path) = literal
            && module.content.is_some()
            && Path::new(&path.value()).is_absolute()
        {
            self.sources.note_absolute_path(&path);
        }
    }

    fn inline(&mut self, module: &mut syn::ItemMod, path: &Path) -> Option<()> {
        let text = read_source(path).ok().filter(|_| self.depth < MAX_DEPTH)?;
        let mut file: syn::File = self.parse_text(path, &text).ok()?;
        if !self.options.cfg.configure(&mut file.attrs) {
            file.items.clear();
        }
        module.attrs.append(&mut file.attrs);
        module.content = Some((Default::default(), file.items));
        module.semi = None;
        Some(())
    }

    /// The tokens of the file that `include!(argument)` names.
    pub(super) fn include(&mut self, argument: TokenStream, call: Span) -> Option<TokenStream> {
        let relative = self.text_of(&syn::parse2(argument).ok()?)?;
        let path = normalized(&self.program[call.file].path.parent()?.join(relative));
        let (file, tokens) = self.tokenize(&path, &read_source(&path).ok()?).ok()?;
        self.sources.note_inclusion(file, call);
        Some(tokens)
    }

    /// The value of a string that is put together with `concat!` and `env!`.
    fn text_of(&self, expr: &Expr) -> Option<String> {
        match expr {
            Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(text),
                ..
            }) => Some(text.value()),
            Expr::Group(group) => self.text_of(&group.expr),
            Expr::Macro(syn::ExprMacro { mac, .. }) => {
                let parts = Punctuated::<Expr, Token![,]>::parse_terminated
                    .parse2(mac.tokens.clone())
                    .ok()?;
                match std_name(&mac.path)?.as_str() {
                    "concat" => parts.iter().map(|part| self.text_of(part)).collect(),
                    "env" => self
                        .options
                        .env
                        .get(&self.text_of(parts.first()?)?)
                        .cloned(),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

fn take_path_attribute(attributes: &mut Vec<syn::Attribute>) -> Option<syn::LitStr> {
    let position = attributes
        .iter()
        .position(|attribute| attribute.path().is_ident("path"))?;
    match &attributes
        .remove(position)
        .meta
        .require_name_value()
        .ok()?
        .value
    {
        Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(path),
            ..
        }) => Some(path.clone()),
        _ => None,
    }
}

/// `path` without `.` and `..`, so that one file has one name.
pub fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            Component::CurDir => {}
            other => result.push(other),
        }
    }
    result
}
