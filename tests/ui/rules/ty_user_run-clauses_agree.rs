use coop_ui::*;

coop! {
    user fn f() -> u32 {
        using Disk run {} finally {
            return () @ _ => 1,
            kill Broken => "broken",
            //~ kill Broken => 0,
        }
    }
}

fn main() {}
