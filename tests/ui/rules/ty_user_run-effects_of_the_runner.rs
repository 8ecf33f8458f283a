use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() uses Write {
        using Relay run { log("x")?; greet()? }
    }
}

fn main() {}
