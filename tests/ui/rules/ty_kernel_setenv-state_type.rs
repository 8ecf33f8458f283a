use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        setenv("one")
        //~ setenv(1)
    }
}

fn main() {}
