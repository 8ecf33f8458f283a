use coop_ui::*;

coop! {
    user fn f() uses Log {
        using Cell @ 0 run {} finally {
            _ @ _ => {}
            drop @ _ => log("x")?,
            //~ drop @ _ => println!("x"),
        }
    }
}

fn main() {}
