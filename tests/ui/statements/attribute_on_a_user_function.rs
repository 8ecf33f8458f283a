use std::{fs, io};

coop::coop! {
    #[coop::scope]
    user fn install() raises io::Error {
    //~ fn install() -> io::Result<()> {
        fs::create_dir("tool")?;
        on_failure!(fs::remove_dir("tool")?);
        fs::write("tool/version", "2")
    }
}

fn main() {}
