use coop_ui::*;

coop! {
    user fn f() uses dyn Show {
    //~ user fn f() uses Show {
        show(1)?
    }
}

fn main() {}
