use coop_ui::*;

coop! {
    user fn f(line: &str) uses Log {
        log(text)?
        //~ log(line)?
    }
}

fn main() {}
