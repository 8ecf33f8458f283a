use coop_ui::*;

coop! {
    kernel fn f() @ () uses Log {
        user { greet()?; }
        //~ user { greet()?; } with {}
    }
}

fn main() {}
