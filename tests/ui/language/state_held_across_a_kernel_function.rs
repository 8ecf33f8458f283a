use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        let count = getenv();
        bump()?;
        *count += 1;
        //~ *getenv() += 1;
    }
}

fn main() {}
