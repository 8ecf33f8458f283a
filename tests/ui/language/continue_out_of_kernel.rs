use coop_ui::*;

coop! {
    user fn f() {
        for _ in 0..1 { kernel { continue; } @ () finally { _ @ _ => {} } }
        //~ for _ in 0..1 { kernel {} @ () finally { _ @ _ => continue } }
    }
}

fn main() {}
