use coop_ui::*;

coop! {
    kernel fn f() @ () {
        kernel {} @ 0 finally { _ @ _ => {} }
        //~ user { kernel {} @ 0 finally { _ @ _ => {} } } with {}
    }
}

fn main() {}
