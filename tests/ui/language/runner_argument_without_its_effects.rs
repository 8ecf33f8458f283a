use coop_ui::*;

coop! {
    user fn f(inner: impl runner Log uses Write) {
    //~ user fn f(inner: impl runner Log uses Write) uses Write {
        using inner run { log("x")? }
    }
}

fn main() {}
