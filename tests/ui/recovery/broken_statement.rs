use coop_ui::*;

coop! {
    user fn f() -> u32 {
        let n = 1 +;
        //~ let n = 1;
        n + 1
    }
}

fn main() {}
