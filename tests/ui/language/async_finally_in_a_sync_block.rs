use coop_ui::*;

coop! {
    user fn f() {
    //~ async user fn f() {
        using Session run {}
    }
}

fn main() {}
