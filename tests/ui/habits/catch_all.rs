use coop_ui::*;

coop! {
    user fn f() {
        try { raise Full } with { _ => {} }
        //~ try { raise Full } with { raise Full => {} }
    }
}

fn main() {}
