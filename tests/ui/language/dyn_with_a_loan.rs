use coop_ui::*;

coop! {
    effect Buffer { fn buffer() -> &mut Vec<u8>; }

    user fn fill() uses dyn Buffer { buffer()?.push(1) }
    //~ user fn fill() uses Buffer { buffer()?.push(1) }
}

fn main() {}
