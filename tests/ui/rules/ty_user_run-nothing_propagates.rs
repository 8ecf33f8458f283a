use coop_ui::*;

coop! {
    user fn f() uses Log {
        using Cell @ 0 run { log("x")? }
        //~ using Cell @ 0 forward Log run { log("x")? }
    }
}

fn main() {}
