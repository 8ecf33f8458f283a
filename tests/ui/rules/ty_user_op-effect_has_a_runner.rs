use coop_ui::*;

fn main() {
    coop! {
        using Quiet run { write("x")? } finally { return () @ _ => {} raise Full @ _ => {} }
        //~ using Memory run { write("x")? } finally { return () @ _ => {} raise Full @ _ => {} }
    };
}
