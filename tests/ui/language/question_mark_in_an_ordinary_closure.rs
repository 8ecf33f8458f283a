use coop_ui::*;

coop! {
    user fn f() uses Log {
        ["x"].iter().for_each(|line| log(line)?);
        //~ coop::lend(|runners| ["x"].iter().for_each(|line| _ = runners.perform(log(line))))?;
    }
}

fn main() {}
