use coop_ui::*;

fn main() {
    let _ = coop! { raises Full 1 };
    //~ let _ = coop! { raises Full; 1 };
}
