use coop_ui::*;

runner! {
    struct Careless kills Broken {
        finally raises Full { _ @ _ => {} }
        //~ finally raises Full { _ @ _ => {} kill Broken => raise Full }
    }
}

fn main() {}
