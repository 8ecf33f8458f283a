use coop_ui::*;

coop! {
    user fn greet() uses Log {
        coop::task::each(["a", "b"])?;
        //~ coop::task::each(["a", "b"].map(|line| log(line)))?;
    }
}

fn main() {}
