use coop_ui::*;

runner! {
    struct Picky {
        finally { _ @ _ => {} raise Full @ _ => {} }
        //~ finally { _ @ _ => {} }
    }
}

fn main() {}
