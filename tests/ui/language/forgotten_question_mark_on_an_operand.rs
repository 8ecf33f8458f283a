use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
        put(get() + 1)?
        //~ put(get()? + 1)?
    }
}

fn main() {}
