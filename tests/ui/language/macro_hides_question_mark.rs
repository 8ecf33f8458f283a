use coop_ui::*;

coop! {
    macro_rules! check { ($e:expr) => { $e? }; }
    user fn f(result: Result<(), Full>) raises Full {
        using Quiet run { check!(result) }
        //~ using Quiet run { result? }
    }
}

fn main() {}
