use coop_ui::*;

coop! {
    user fn f() {
    //~ kernel fn f() @ u32 {
        bump()?
    }
}

fn main() {}
