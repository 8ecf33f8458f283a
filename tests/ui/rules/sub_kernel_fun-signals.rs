use coop_ui::*;

coop! {
    user fn apply(_: impl kernel Fn() @ u32) {}
    user fn f() {
        apply(kernel fn() @ u32 kills Broken {})?
        //~ apply(kernel fn() @ u32 {})?
    }
}

fn main() {}
