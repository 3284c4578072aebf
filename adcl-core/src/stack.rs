//! How much stack a thread gets whose work recurses on the depth of its input.

/// The pages cost nothing until they are used.
const AMPLE: usize = 512 << 20;

/// In bytes. A limit on address space, as `ulimit -v` sets, counts unused pages too, so under one
/// each thread takes only a small share.
pub fn stack_size() -> usize {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let limit = |line: &str| {
        let mut names = ["Max address space", "Max data size"].into_iter();
        let values = names.find_map(|name| line.strip_prefix(name))?;
        values.split_whitespace().next()?.parse::<usize>().ok()
    };
    let shares = limits.lines().filter_map(limit).map(|bytes| bytes / 32);
    shares.fold(AMPLE, usize::min)
}
