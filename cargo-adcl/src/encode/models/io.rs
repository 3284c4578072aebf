// Reading from a slice, and writing to a vector.

impl Read for &[u8] {
    fn read(&mut self, buffer: &mut [u8]) -> _ {
        let count = smaller(len(buffer), len(*self));
        overwrite(buffer, 0, head(*self, count));
        *self = tail(*self, count);
        Ok(count)
    }
    fn read_exact(&mut self, buffer: &mut [u8]) -> _ {
        if len(buffer) > len(*self) { *self = tail(*self, len(*self)); return Err(any::<std::io::Error>()); }
        overwrite(buffer, 0, head(*self, len(buffer)));
        *self = tail(*self, len(buffer));
        Ok(())
    }
    fn read_to_end(&mut self, all: &mut Vec<u8>) -> _ {
        let rest = mem_replace(self, tail(*self, len(*self)));
        append(all, rest);
        Ok(len(rest))
    }
}

impl BufRead for &[u8] {
    fn fill_buf(&mut self) -> _ { Ok(*self) }
    fn consume(&mut self, count: usize) { *self = &self[count..]; }
}

impl Write for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> _ { append(self, bytes); Ok(len(bytes)) }
    fn write_all(&mut self, bytes: &[u8]) -> _ { append(self, bytes); Ok(()) }
    fn write_fmt(&mut self, text: _) -> _ { assert!(text.succeeds); append(self, &any::<String>()); Ok(()) }
    fn flush(&mut self) -> _ { Ok(()) }
}
