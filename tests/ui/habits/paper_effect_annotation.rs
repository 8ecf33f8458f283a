use coop_ui::*;

coop! {
    user fn f() -> u32 ! (Log, Full) { 0 }
    //~ user fn f() -> u32 uses Log raises Full { 0 }
}

fn main() {}
