use coop_ui::*;

coop! {
    user fn f() uses Show {
        let action = user fn() uses Show { show(1)? };
        //~ let action = user fn() { show(1)? };
        action()?
    }
}

fn main() {}
