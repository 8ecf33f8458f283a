use coop_ui::*;

coop! {
    user fn f() -> u32 {
    //~ kernel fn f() -> u32 @ u32 {
        *getenv()
    }
}

fn main() {}
