use coop_ui::*;

coop! {
    user fn f() {
        try {};
        //~ try {} with {};
    }
}

fn main() {}
