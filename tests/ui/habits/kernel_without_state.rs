use coop_ui::*;

fn main() {
    coop! {
        kernel {} finally { _ @ _ => {} }
        //~ kernel {} @ () finally { _ @ _ => {} }
    };
}
