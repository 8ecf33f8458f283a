use std::{fs, io};

#[inline]
//~ #[coop::scope]
fn install() -> io::Result<()> {
    fs::create_dir("tool")?;
    on_failure!(fs::remove_dir("tool")?);
    fs::write("tool/version", "2")
}

fn main() {}
