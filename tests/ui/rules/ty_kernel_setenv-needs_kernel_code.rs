use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        user { setenv(1) } with {}
        //~ setenv(user { 1 } with {})
    }
}

fn main() {}
