coop::coop! {
    effect Log { fn log(line: &str); }
}

coop::runner! {
    struct Screen {
        impl Log {
            #[coop::scope]
            //~
            fn log(line: &str) {
                always!(println!());
                //~
                print!("{line}")
            }
        }
    }
}

fn main() {}
