use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() uses Log {
        kernel { log("x")? } @ () finally { _ @ _ => {} }
    }
}

fn main() {}
