use coop_ui::*;

coop! {
    user fn f() {
        let action = async user fn() {};
        //~ let action = user fn() {};
        action()?
    }
}

fn main() {}
