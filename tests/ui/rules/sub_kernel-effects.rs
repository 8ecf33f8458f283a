use coop_ui::*;

coop! {
    kernel fn noisy() @ () uses Log {}
    kernel fn f() @ () {
    //~ kernel fn f() @ () uses Log {
        noisy()?
    }
}

fn main() {}
