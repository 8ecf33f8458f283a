use coop_ui::*;

coop! {
    user fn f() uses Log, State<u32> {
        let action = user fn() uses State<u32> { log("x")? };
        //~ let action = user fn() uses Log { log("x")? };
        action()?
    }
}

fn main() {}
