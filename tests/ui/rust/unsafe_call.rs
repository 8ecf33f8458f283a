use coop_ui::*;

coop! {
    unsafe fn danger() {}
    user fn f() {
        danger();
        //~ unsafe { danger() };
    }
}

fn main() {}
