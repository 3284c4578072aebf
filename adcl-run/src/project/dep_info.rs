//! Reads the file in which rustc lists the files and variables that it has read.

use std::path::{Path, PathBuf};
use std::{fs, io};

pub struct DepInfo {
    /// As rustc spells them, so relative to its working directory or absolute.
    pub files: Vec<PathBuf>,
    /// Each as `NAME=value`, or as `NAME` if it is not set.
    pub variables: Vec<String>,
}

impl DepInfo {
    pub fn read(file: &Path) -> io::Result<Self> {
        Ok(Self::parse(&String::from_utf8_lossy(&fs::read(file)?)))
    }

    /// The format is that of Make. Each file that was read has an empty rule on a line of its own.
    fn parse(text: &str) -> Self {
        let rules = text.lines().filter(|line| !line.starts_with("# "));
        let files = rules.filter_map(|line| line.strip_suffix(':'));
        let variables = (text.lines()).filter_map(|line| line.strip_prefix("# env-dep:"));
        Self {
            files: files.map(|file| file.replace("\\ ", " ").into()).collect(),
            variables: variables.map(String::from).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_and_variables_are_told_apart() {
        let text = "a.d: src/lib.rs far\\ away.txt\n\nsrc/lib.rs:\nfar\\ away.txt:\n\n\
            # env-dep:PATHS=a:\n# env-dep:UNSET\n";
        let read = DepInfo::parse(text);
        assert_eq!(read.files, ["src/lib.rs", "far away.txt"].map(Path::new));
        assert_eq!(read.variables, ["PATHS=a:", "UNSET"]);
    }
}
