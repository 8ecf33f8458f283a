use coop_ui::*;

coop! {
    user fn f() kills Broken {}
    //~ user fn f() {}
    user fn g() { f()?; setenv(1) }
    //~ user fn g() { f()? }
}

fn main() {}
