use coop_ui::*;

coop! {
    kernel fn f() @ u64 {
    //~ kernel fn f() @ u32 {
        bump()?
    }
}

fn main() {}
