use coop_ui::*;

fn main() {
    coop! {
        try {} with { raise error => {} }
        //~ try {} with { raise _error: Full => {} }
    };
}
