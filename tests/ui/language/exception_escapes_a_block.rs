use coop_ui::*;

fn main() {
    coop! { "x".parse::<u8>()? };
    //~ let _ = coop! { raises std::num::ParseIntError; "x".parse::<u8>()? };
}
