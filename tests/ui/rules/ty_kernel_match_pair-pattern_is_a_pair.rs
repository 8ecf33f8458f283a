use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
    //~ kernel fn f() @ (u8, u8) {
        let (_, _) = getenv();
    }
}

fn main() {}
