use coop_ui::*;

coop! {
    user fn f() {
        try {} with {} finally { println!() }
        //~ kernel { try {} with {} } @ () finally { _ @ _ => println!() }
    }
}

fn main() {}
