use coop_ui::*;

coop! {
    effect Buffer { fn buffer() -> &mut Vec<u8>; }

    async user fn fill(byte: u8) uses Buffer { buffer()?.push(byte) }

    async user fn fill_all() uses Buffer {
        coop::task::join_all([1, 2].map(|byte| fill(byte))).await?;
        //~ coop::task::each([1, 2].map(|byte| fill(byte))).await?;
    }
}

fn main() {}
