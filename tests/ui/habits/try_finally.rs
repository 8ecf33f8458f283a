use coop_ui::*;

coop! {
    user fn f() {
        try {} finally { println!() }
        //~ kernel {} @ () finally { _ @ _ => println!() }
    }
}

fn main() {}
