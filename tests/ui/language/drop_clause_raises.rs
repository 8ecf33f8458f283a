use coop_ui::*;

coop! {
    user fn f() raises Full {
        kernel {} @ () finally { _ @ _ => {} drop @ _ => raise Full }
        //~ kernel {} @ () finally { _ @ _ => raise Full }
    }
}

fn main() {}
