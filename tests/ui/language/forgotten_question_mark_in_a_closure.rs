use coop_ui::*;

coop! {
    user fn f() uses Log {
        ["x"].iter().for_each(|line| { log(line); });
        //~ for line in ["x"] { log(line)? }
    }
}

fn main() {}
