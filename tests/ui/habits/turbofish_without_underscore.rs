use coop_ui::*;

coop! {
    user fn f() -> u32 uses State<u32> {
        get::<u32>()?
        //~ get::<u32, _>()?
    }
}

fn main() {}
