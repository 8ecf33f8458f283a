use coop_ui::*;

coop! {
    user fn f() uses Log {
        for line in ["x"] { log(line) }
        //~ for line in ["x"] { log(line)? }
    }
}

fn main() {}
