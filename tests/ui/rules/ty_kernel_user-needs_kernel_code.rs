use coop_ui::*;

coop! {
    user fn f() {
        user {} with {}
        //~ try {} with {}
    }
}

fn main() {}
