//! Whether this system is recent enough for Z3's wheel. On an older one, the link would fail with
//! a list of missing symbols that does not say why.

/// The system that the wheel for the Rust `target` needs, and its oldest version, from the tag in
/// the wheel's name.
fn requirement(target: &str) -> Option<(&'static str, [u32; 2])> {
    match target.split_once('-')? {
        ("x86_64", "unknown-linux-gnu") => Some(("glibc", [2, 27])),
        ("aarch64" | "riscv64gc", "unknown-linux-gnu") => Some(("glibc", [2, 38])),
        ("x86_64" | "aarch64", "apple-darwin") => Some(("macOS", [13, 0])),
        _ => None,
    }
}

/// `installed` ends in the version of glibc or macOS. One that cannot be read is taken as recent.
pub fn check(target: &str, installed: &str) -> Result<(), String> {
    let (system, oldest) = requirement(target)
        .ok_or_else(|| format!("no Z3 was found, and there is no wheel of it for {target}"))?;
    let version = installed.split_whitespace().last().unwrap_or_default();
    let numbers = version.split('.').chain(["0"]).take(2).map(str::parse);
    match numbers.collect::<Result<Vec<u32>, _>>() {
        Ok(numbers) if numbers[..] < oldest[..] => Err(format!(
            "no Z3 was found, and its wheel needs {system} {}.{} or later, not {version}",
            oldest[0], oldest[1]
        )),
        _ => Ok(()),
    }
}
