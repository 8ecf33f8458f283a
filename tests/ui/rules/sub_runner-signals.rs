use coop_ui::*;

coop! {
    user fn under(_: impl runner Write) {}
    //~ user fn under(_: impl runner Write kills Broken) {}
    user fn f() {
        under(Disk)?
    }
}

fn main() {}
