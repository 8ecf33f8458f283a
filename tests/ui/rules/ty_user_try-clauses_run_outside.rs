use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() raises Full {
        try {} with { return () => raise Full, raise Full => {} }
    }
}

fn main() {}
