use coop_ui::*;

coop! {
    async user fn f() {
        kernel {} @ () finally { _ @ _ => {} drop @ _ => async {}.await }
        //~ kernel {} @ () finally { _ @ _ => async {}.await }
    }
}

fn main() {}
