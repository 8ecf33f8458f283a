use coop_ui::*;

fn main() {
    let _ = coop! { raises Full, Empty; };
    //~ let _ = coop! { raises Full; };
}
