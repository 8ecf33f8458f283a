use coop_ui::*;

runner! {
    struct Hopeful {
        finally { return _ @ _ => {} }
        //~ finally { return _ @ _ => {} _ @ _ => {} }
    }
}

fn main() {}
