use coop_ui::*;

coop! {
    user fn check() {}

    user fn f() raises Full {
        ["x"].iter().try_for_each(|_| { check()?; Ok::<(), Full>(()) })?
        //~ coop::lend(|runners| ["x"].iter().try_for_each(|_| runners.perform(check())))?.unwrap()
    }
}

fn main() {}
