use coop_ui::*;

runner! {
    struct Instant {
        impl Net { fn fetch() -> u32 { 1 } }
        //~ impl Net { async fn fetch() -> u32 { 1 } }
    }
}

fn main() {}
