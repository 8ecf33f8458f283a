use coop_ui::*;

coop! {
    user fn greet() uses Log {
    //~ user fn greet() uses Log, coop::task::Threads {
        coop::task::parallel(["a", "b"].map(|line| log(line)))?;
    }
}

fn main() {}
