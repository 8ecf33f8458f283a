use coop_ui::*;

coop! {
    user fn f() raises Full {
        Ok(())
        //~ ()
    }
}

fn main() {}
