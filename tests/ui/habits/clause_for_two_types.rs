use coop_ui::*;

fn main() {
    coop! {
        try {} with { raise Full | Empty => {} }
        //~ try {} with { raise Full => {} raise Empty => {} }
    };
}
