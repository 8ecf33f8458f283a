use coop_ui::*;

coop! {
    kernel fn f() {}
    //~ kernel fn f() @ () {}
}

fn main() {}
