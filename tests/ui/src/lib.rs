//! What the cases share.

pub use coop::{coop, runner};

#[derive(Debug)]
pub struct Full;
#[derive(Debug)]
pub struct Empty;
#[derive(Debug)]
pub struct Broken;
pub struct Src;
pub struct Dst;

coop! {
    pub effect Write {
        fn write(text: &str) raises Full;
    }
    pub effect Log {
        fn log(line: &str);
    }
    pub effect State<T> {
        fn get() -> T;
        fn put(value: T);
    }
    pub effect Net {
        async fn fetch() -> u32;
    }
    pub effect Show {
        fn show<T: ToString>(value: T);
    }

    pub user fn greet() uses Log {
        log("hello")?
    }
    pub kernel fn bump() @ u32 {
        *getenv() += 1
    }
    pub kernel fn crash() @ u32 kills Broken {
        kill Broken
    }
}

runner! {
    pub struct Quiet {
        impl Log {
            fn log(_: &str) {}
        }
    }
    pub struct Lines @ Vec<String> {
        impl Log {
            fn log(line: &str) {
                getenv().push(line.to_owned())
            }
        }
    }
    pub struct Disk kills Broken {
        impl Write {
            fn write(_: &str) raises Full {
                kill Broken
            }
        }
    }
    pub struct Relay uses Write {
        impl Log {
            fn log(line: &str) {
                try {
                    write(line)?
                } with {
                    raise Full => {}
                }
            }
        }
    }
    pub struct Memory {
        impl Write {
            fn write(_: &str) {}
        }
    }
    pub struct Cell @ u32 {
        impl State<u32> {
            fn get() -> u32 {
                *getenv()
            }
            fn put(value: u32) {
                setenv(value)
            }
        }
    }
    pub struct Origin {
        impl Net {
            async fn fetch() -> u32 {
                1
            }
        }
    }
    pub struct Batch {
        impl Log {
            fn log(_: &str) {}
        }
        finally {
            _ @ () => {}
        }
    }
    pub struct Committing {
        finally raises Full {
            _ @ () => raise Full,
            drop @ () => {}
        }
    }
    pub struct Session {
        async finally {
            _ @ () => {}
        }
    }
}
