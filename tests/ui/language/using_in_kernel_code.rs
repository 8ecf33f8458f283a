use coop_ui::*;

coop! {
    kernel fn f() @ () {
        using Quiet run {}
        //~ user { using Quiet run {} } with {}
    }
}

fn main() {}
