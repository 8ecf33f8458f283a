use coop_ui::*;

coop! {
    kernel fn f() -> usize @ String {
        let state = getenv();
        state.
        //~ state.len()
    }
    kernel fn caller() -> usize @ String { f()? }
}

fn main() {}
