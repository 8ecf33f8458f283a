use coop_ui::*;

coop! {
    user fn f() -> u32 {
        try { 1 } with { raise Full => "full" }
        //~ try { 1 } with { raise Full => 0 }
    }
}

fn main() {}
