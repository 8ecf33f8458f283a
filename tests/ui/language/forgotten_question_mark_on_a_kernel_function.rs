use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        bump();
        //~ bump()?;
    }
}

fn main() {}
