use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
    //~ kernel fn f() @ u32 kills Broken {
        crash()?
    }
}

fn main() {}
