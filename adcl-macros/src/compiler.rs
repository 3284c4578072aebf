//! How rustc is being run, which tells what `adcl` is called, and how to compile the crate again.

use std::sync::OnceLock;
use std::{env, fs};

use proc_macro2::TokenStream;
use quote::quote;

/// A test sets this when it compiles its crate a second time.
const BUILDERS_VARIABLE: &str = "ADCL_BUILDERS";

/// The arguments of the rustc that this macro runs in, without those for its output.
fn arguments() -> &'static [String] {
    static KEPT: OnceLock<Vec<String>> = OnceLock::new();
    KEPT.get_or_init(|| {
        let mut words = env::args_os()
            .skip(1)
            .flat_map(|word| expanded(word.to_string_lossy().into_owned()))
            .peekable();
        let mut kept = Vec::new();
        while let Some(word) = words.next() {
            let is_for_files = |option: &String| {
                option.starts_with("incremental=") || option.starts_with("extra-filename=")
            };
            let skips_two = (word == "--out-dir" && words.next().is_some())
                || (word == "-C" && words.next_if(is_for_files).is_some());
            let is_for_output = ["--emit=", "--json=", "--error-format="]
                .iter()
                .any(|start| word.starts_with(start));
            if !skips_two && !is_for_output {
                kept.push(word);
            }
        }
        kept
    })
}

/// The lines of the file that `@file` names, or else the word itself.
fn expanded(word: String) -> Vec<String> {
    let text = word
        .strip_prefix('@')
        .and_then(|file| fs::read_to_string(file).ok());
    text.map_or(vec![word], |text| text.lines().map(String::from).collect())
}

/// The crate's name for `adcl`, which its manifest may change.
///
/// It is unknown where the macro does not run within rustc, as in an editor. The item then gets no
/// test, since a wrong guess would be shown as an error in the user's code.
pub fn name_of_adcl() -> Option<&'static str> {
    arguments().iter().find_map(|word| name_in(word))
}

/// A dependency is given as `NAME=FILE`, where the name may follow modifiers such as `priv:`.
fn name_in(word: &str) -> Option<&str> {
    let (name, file) = word.trim_start_matches("--extern=").split_once('=')?;
    let name = name.rsplit(':').next()?;
    let (stem, extension) = file.rsplit(['/', '\\']).next()?.rsplit_once('.')?;
    let is_adcl = stem.split('-').next() == Some("libadcl");
    (is_adcl && ["rlib", "rmeta"].contains(&extension)).then_some(name)
}

/// The path of the `adcl` crate. Only code that was reached through that path asks for it.
pub fn adcl() -> TokenStream {
    let path = format!("::{}", name_of_adcl().unwrap_or("adcl"));
    path.parse().unwrap_or_default()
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
    let is_second_build = env::var_os(BUILDERS_VARIABLE).is_some();
    let adcl = adcl();
    quote! {
        package: #package,
        is_checked: ::core::cfg!(debug_assertions) && #checks_overflow,
        is_second_build: #is_second_build,
        compiler: #adcl::testing::Compiler { directory: #directory, words: &[#rustc, #(#arguments),*], env: &[#(#variables),*] },
    }
}

/// The builder that the second build has for a parameter of the test with this `key`.
pub fn builder(key: &str, function: &str, position: usize) -> Option<TokenStream> {
    let builders = env::var(BUILDERS_VARIABLE).ok()?;
    let (wanted, lines) = builders.split_once('\n')?;
    let start = format!("{function} {position} ");
    lines
        .lines()
        .find_map(|line| line.strip_prefix(&start))
        .filter(|_| wanted == key)?
        .parse()
        .ok()
}

#[cfg(test)]
mod tests {
    #[test]
    fn adcl_is_known_by_its_file_under_any_name() {
        for (word, name) in [
            ("adcl=/deps/libadcl-1f.rlib", Some("adcl")),
            (r"priv:no_panic=C:\deps\libadcl-1f.rmeta", Some("no_panic")),
            ("--extern=verify=libadcl.rlib", Some("verify")),
            ("adcl_core=/deps/libadcl_core-1f.rlib", None),
            ("dependency=/libadcl-1.0", None),
        ] {
            assert_eq!(super::name_in(word), name);
        }
    }
}
