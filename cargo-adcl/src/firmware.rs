//! Tells whether a workspace is written for another machine than the one on which adcl runs it.

use std::path::Path;
use std::{env, fs};

use adcl_run::{Workspace, source};
use quote::ToTokens;

use crate::syntax;

/// Whether Cargo is configured for another target, or a selected program has no `std` and no `main`.
pub fn is_firmware(workspace: &Workspace) -> bool {
    let root = workspace.metadata.workspace_root.as_std_path();
    let targets = match env::var("CARGO_BUILD_TARGET") {
        Ok(target) => vec![target],
        Err(_) => root
            .ancestors()
            .find_map(configured_targets)
            .unwrap_or_default(),
    };
    let is_other = |target: &String| *target != workspace.host && target != "host-tuple";
    let mut crates = workspace
        .packages
        .iter()
        .flat_map(|package| &package.targets);
    targets.iter().any(is_other)
        || crates.any(|target| target.is_bin() && is_bare_program(target.src_path.as_ref()))
}

/// The value of `build.target` in Cargo's configuration within this folder, if it has one.
fn configured_targets(folder: &Path) -> Option<Vec<String>> {
    let read = |name| fs::read_to_string(folder.join(".cargo").join(name)).ok();
    let configuration: toml::Table = read("config")
        .or_else(|| read("config.toml"))?
        .parse()
        .ok()?;
    let value = configuration.get("build")?.get("target")?;
    let values = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    let names = values.iter().filter_map(toml::Value::as_str);
    Some(names.map(String::from).collect())
}

/// Whether the crate at `root` has `no_std` and `no_main`, perhaps within a `cfg_attr`.
fn is_bare_program(root: &Path) -> bool {
    let has_both = |file: syn::File| {
        let attributes = file
            .attrs
            .iter()
            .filter(|attribute| !attribute.path().is_ident("doc"));
        let text =
            String::from_iter(attributes.map(|attribute| attribute.to_token_stream().to_string()));
        text.contains("no_std") && text.contains("no_main")
    };
    let text = source::text(root).filter(|text| text.contains("no_main"));
    text.and_then(|text| syntax::read(&text, has_both)) == Some(true)
}
