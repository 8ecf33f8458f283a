use coop_ui::*;

coop! {
    user fn f(inner: impl runner Log uses Write) uses Write {
        using Memory run { using inner run {} }
        //~ using inner run {}
    }
}

fn main() {}
