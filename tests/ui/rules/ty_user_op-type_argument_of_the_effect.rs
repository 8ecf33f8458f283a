use coop_ui::*;

coop! {
    user fn f() uses State<u8> {
    //~ user fn f() uses State<bool> {
        put(true)?
    }
}

fn main() {}
