use coop_ui::*;

coop! {
    user fn f() uses Log -> u32 { 0 }
    //~ user fn f() -> u32 uses Log { 0 }
}

fn main() {}
