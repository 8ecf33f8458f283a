use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
        get()?.length();
        //~ get()?.count_ones();
    }
}

fn main() {}
