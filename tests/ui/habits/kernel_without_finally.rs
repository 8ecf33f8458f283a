use coop_ui::*;

fn main() {
    coop! {
        kernel {} @ 0;
        //~ kernel {} @ 0 finally { _ @ _ => {} };
    };
}
