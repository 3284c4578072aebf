//! Lets the binary find, outside of Cargo, the Z3 that `adcl-core` chose.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(folder) = env::var("DEP_ADCL_Z3_RPATH") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
    // For the tests and benchmarks that compare with Z3's own command.
    if let Ok(executable) = env::var("DEP_ADCL_Z3_EXECUTABLE") {
        println!("cargo::rustc-env=ADCL_Z3_EXECUTABLE={executable}");
    }
}
