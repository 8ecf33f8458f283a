use coop_ui::*;

fn main() {
    coop! {
        using Memory run {} finally { raise Full @ _ => {} }
        //~ using Memory run {} finally { return () @ _ => {} raise Full @ _ => {} }
    };
}
