use coop_ui::*;

coop! {
    user fn f() {
        try { raise Full } catch (error) {}
        //~ try { raise Full } with { raise Full => {} }
    }
}

fn main() {}
