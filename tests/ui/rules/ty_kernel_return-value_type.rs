use coop_ui::*;

coop! {
    kernel fn f() -> u32 @ u32 {
        getenv()
        //~ *getenv()
    }
}

fn main() {}
