use coop_ui::*;

coop! {
    user fn f() uses State {}
    //~ user fn f() uses State<u8> {}
}

fn main() {}
