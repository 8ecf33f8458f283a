use coop_ui::*;

coop! {
    user fn under(_: impl runner Log) {}
    user fn f() {
        under(Memory)?
        //~ under(Quiet)?
    }
}

fn main() {}
