use coop_ui::*;

coop! {
    user fn f(count: u32) -> u32 {
    //~ user fn f(mut count: u32) -> u32 {
        count += 1;
        count
    }
}

fn main() {}
