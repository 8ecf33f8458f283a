use coop_ui::*;

coop! {
    user fn f() {
        try { 1u32 } with { return true => {} }
        //~ try { 1u32 } with { return _ => {} }
    }
}

fn main() {}
