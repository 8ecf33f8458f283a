#![forbid(deprecated)]
use coop_ui::*;

coop! {
    fn check() -> Result<(), Full> { Err(Full) }
    user fn f(undone: &mut bool) raises Full {
        using Quiet run {} finally {
            return () @ _ => check()?,
            //~ try return () @ _ => check()?,
            _ | drop @ _ => *undone = true,
        }
    }
}

fn main() {}
