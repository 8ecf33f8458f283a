use coop_ui::*;

coop! {
    kernel fn f() @ () {
    //~ kernel fn f() @ () raises Full {
        raise Full
    }
}

fn main() {}
