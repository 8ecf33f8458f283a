use coop_ui::*;

fn main() {
    coop! {
        using Memory run { write("x")? } finally {
            return () @ _ => {}
            //~ return () @ _ => {} raise Full @ _ => {}
        }
    };
}
