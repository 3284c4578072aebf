//! How rustc is being run, which tells what `adcl` is called, and how to compile the crate again.

use std::env;
use std::sync::OnceLock;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// The arguments of the rustc that this macro runs in, without those for its output.
fn arguments() -> Vec<String> {
    let mut words = env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned())
        .peekable();
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let is_for_files = |option: &String| {
            option.starts_with("incremental=") || option.starts_with("extra-filename=")
        };
        let skips_two = (word == "--out-dir" && words.next().is_some())
            || (word == "-C" && words.next_if(is_for_files).is_some());
        if !skips_two
            && !["--emit=", "--json=", "--error-format="]
                .iter()
                .any(|start| word.starts_with(start))
        {
            kept.push(word);
        }
    }
    kept
}

/// The crate's name for `adcl`, which its manifest may change.
pub fn adcl() -> Ident {
    static NAME: OnceLock<String> = OnceLock::new();
    let name_in = |word: &String| {
        let (name, file) = word.split_once('=')?;
        let is_adcl = file.rsplit(['/', '\\']).next()?.starts_with("libadcl-");
        let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        (is_adcl && is_name).then(|| name.to_owned())
    };
    let find = || {
        arguments()
            .iter()
            .find_map(name_in)
            .unwrap_or("adcl".into())
    };
    Ident::new(NAME.get_or_init(find), Span::call_site())
}

/// The fields of a `Test` that describe the build.
pub fn describe() -> TokenStream {
    let text = |path: std::io::Result<std::path::PathBuf>| {
        path.unwrap_or_default().to_string_lossy().into_owned()
    };
    let (rustc, directory, arguments) = (
        text(env::current_exe()),
        text(env::current_dir()),
        arguments(),
    );
    let checks_overflow = !arguments.iter().any(|word| {
        ["off", "no", "n", "false"]
            .iter()
            .any(|off| word.ends_with(&format!("overflow-checks={off}")))
    });
    // Cargo gives a running test the other variables too.
    let names = [
        "CARGO_CRATE_NAME",
        "CARGO_BIN_NAME",
        "CARGO_TARGET_TMPDIR",
        "OUT_DIR",
    ];
    let variables = names
        .iter()
        .filter_map(|name| env::var(name).ok().map(|value| quote!((#name, #value))));
    let package = env::var("CARGO_MANIFEST_DIR").unwrap_or_default();
    let adcl = adcl();
    quote! {
        package: #package,
        is_checked: ::core::cfg!(debug_assertions) && #checks_overflow,
        compiler: ::#adcl::testing::Compiler { directory: #directory, words: &[#rustc, #(#arguments),*], env: &[#(#variables),*] },
    }
}

/// The builder that the second build has for a parameter of the test with this `key`.
pub fn builder(key: &str, function: &str, position: usize) -> Option<TokenStream> {
    let builders = env::var("ADCL_BUILDERS").ok()?;
    let (wanted, lines) = builders.split_once('\n')?;
    let start = format!("{function} {position} ");
    lines
        .lines()
        .find_map(|line| line.strip_prefix(&start))
        .filter(|_| wanted == key)?
        .parse()
        .ok()
}
