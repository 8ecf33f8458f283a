use coop::task::Threads;
use coop_ui::*;

coop! {
    effect Buffer { fn buffer(index: usize) -> &u8; }

    user fn both() uses Buffer, Threads {
        coop::task::parallel([1, 2].map(|index| buffer(index)))?;
        //~ buffer(1)?;
    }
}

fn main() {}
