use coop_ui::*;

coop! {
    user fn take() raises Empty {}
    //~ user fn take() {}

    user fn f() uses Write raises Full {
        coop::lend(|runners| (runners.perform(write("x")), runners.perform(take())))?;
    }
}

fn main() {}
