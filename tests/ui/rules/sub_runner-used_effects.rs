use coop_ui::*;

coop! {
    user fn under(_: impl runner Log) {}
    //~ user fn under(_: impl runner Log uses Write) {}
    user fn f() uses Write {
        under(Relay)?
    }
}

fn main() {}
