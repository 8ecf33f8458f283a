use coop_ui::*;

runner! {
    struct Count { lines: u32 } @ u32 {
        impl Log { fn log(_: &str) { self.lines += 1 } }
        //~ impl Log { fn log(_: &str) { *getenv() += self.lines } }
    }
}

fn main() {}
