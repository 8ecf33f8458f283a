use coop_ui::*;

coop! {
    kernel fn risky() @ () raises Full {}
    kernel fn f() @ () {
    //~ kernel fn f() @ () raises Full {
        risky()?
    }
}

fn main() {}
