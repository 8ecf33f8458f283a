use coop_ui::*;

coop! {
    user fn f() uses State<u8>, State<bool> {
        get()?;
        //~ get::<u8, _>()?;
    }
}

fn main() {}
