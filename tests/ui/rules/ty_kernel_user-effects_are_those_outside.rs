use coop_ui::*;

coop! {
    kernel fn f() @ () {
    //~ kernel fn f() @ () uses Log {
        user { greet()? } with {}
    }
}

fn main() {}
