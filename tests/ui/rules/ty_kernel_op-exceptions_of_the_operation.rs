use coop_ui::*;

coop! {
    kernel fn f() @ () uses Write {
    //~ kernel fn f() @ () uses Write raises Full {
        write("x")?
    }
}

fn main() {}
