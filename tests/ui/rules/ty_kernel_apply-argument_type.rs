use coop_ui::*;

coop! {
    kernel fn f(step: impl kernel Fn(u32) @ u32) @ u32 {
        step(true)?
        //~ step(1)?
    }
}

fn main() {}
