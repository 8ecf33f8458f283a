use coop_ui::*;

coop! {
    user fn under(_: impl runner Log) {}
    //~ user fn under(_: impl runner Log finally) {}
    user fn f() {
        under(Batch)?
    }
}

fn main() {}
