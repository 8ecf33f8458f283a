use coop_ui::*;

coop! {
    user fn f() {
    //~ kernel fn f() @ () kills Broken {
        kill Broken
    }
}

fn main() {}
