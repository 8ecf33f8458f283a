use coop_ui::*;

coop! {
    kernel fn f() @ () kills String {
        kill "broken"
        //~ kill "broken".to_owned()
    }
}

fn main() {}
