use coop_ui::*;

coop! {
    user fn under(_: impl runner Log) {}
    //~ user fn under(_: impl runner Log @ Vec<String>) {}
    user fn f() {
        under(Lines)?
    }
}

fn main() {}
