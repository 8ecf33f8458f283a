use coop_ui::*;

coop! {
    user fn f() -> bool uses State<u32> {
    //~ user fn f() -> u32 uses State<u32> {
        get::<u32, _>()?
    }
}

fn main() {}
