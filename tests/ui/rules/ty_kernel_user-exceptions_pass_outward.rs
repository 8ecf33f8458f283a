use coop_ui::*;

coop! {
    kernel fn f() @ () {
        user { raise Full } with {}
        //~ user { raise Full } with { raise Full => {} }
    }
}

fn main() {}
