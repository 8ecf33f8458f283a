use coop_ui::*;

coop! {
    macro_rules! bail { () => { return Err(Full) }; }
    user fn f() raises Full {
        bail!();
        //~ raise Full;
    }
}

fn main() {}
