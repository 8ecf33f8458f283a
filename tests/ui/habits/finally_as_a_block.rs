use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} finally { println!("done"); }
        //~ using Quiet run {} finally { _ @ _ => println!("done") }
    };
}
