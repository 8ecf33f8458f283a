use coop::task::Threads;
use coop_ui::*;

coop! {
    effect Buffer { fn buffer() -> &mut Vec<u8>; }

    user fn fill(byte: u8) uses Buffer { buffer()?.push(byte) }

    user fn fill_all() uses Buffer, Threads {
        coop::task::parallel([1, 2].map(|byte| fill(byte)))?;
        //~ for byte in [1, 2] { fill(byte)? }
    }
}

fn main() {}
