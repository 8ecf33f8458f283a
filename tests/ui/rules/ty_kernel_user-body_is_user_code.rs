use coop_ui::*;

coop! {
    kernel fn f() @ u32 {
        user { bump()? } with {}
        //~ user {} with { return () => bump()? }
    }
}

fn main() {}
