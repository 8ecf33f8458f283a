use coop_ui::*;

coop! {
    user fn f() -> u32 {
        try { return 1; } with { return n => n }
        //~ try { 1 } with { return n => n }
    }
}

fn main() {}
