use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() uses Log {
        coop::lend(|runners| runners.perform(log("x")))?;
    }
}

fn main() {}
