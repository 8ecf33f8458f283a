use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() raises Full {
        using Committing run {}
    }
}

fn main() {}
