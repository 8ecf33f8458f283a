use coop_ui::*;

runner! {
    struct Silent kills Broken {
        finally raises Full { _ @ _ => {} kill Broken => {} }
        //~ finally raises Full { _ @ _ => {} kill Broken => raise Full }
    }
}

fn main() {}
