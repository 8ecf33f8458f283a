use coop_ui::*;

fn main() {
    coop! {
        try {} with { raise Full @ _ => {} }
        //~ try {} with { raise Full => {} }
    };
}
