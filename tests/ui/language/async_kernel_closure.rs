use coop_ui::*;

coop! {
    user fn f() {
        let action = async kernel fn() @ u32 {};
        //~ let action = user fn() {};
        action()?
    }
}

fn main() {}
