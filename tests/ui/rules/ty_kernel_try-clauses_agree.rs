use coop_ui::*;

coop! {
    kernel fn f() -> u32 @ u32 {
        try { 1 } with { raise Full => setenv(0) }
        //~ try { 1 } with { raise Full => *getenv() }
    }
}

fn main() {}
