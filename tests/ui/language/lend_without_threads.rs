use coop_ui::*;

fn share(_: impl Sync) {}

coop! {
    user fn f() uses Log {
    //~ user fn f() uses Log, coop::task::Threads {
        coop::lend(|runners| share(runners))?;
    }
}

fn main() {}
