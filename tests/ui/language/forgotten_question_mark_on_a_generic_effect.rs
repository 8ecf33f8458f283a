use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
        put(1);
        //~ put(1)?;
    }
}

fn main() {}
