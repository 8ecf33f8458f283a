use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        setenv 1;
        //~ setenv(1);
    }
}

fn main() {}
