use coop_ui::*;

coop! {
    user fn either() raises Full, Empty {}
    user fn f() -> bool {
        either().is_ok()
        //~ try { either()?; true } with { raise Full => false, raise Empty => false }
    }
}

fn main() {}
