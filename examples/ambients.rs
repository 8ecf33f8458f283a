//! Ambient values and functions, in the style of Koka.
//!
//! Both are bound for the extent of a block. An ambient function is found dynamically, but runs
//! with the bindings that held where it was bound. Runners give that for free: an operation in a
//! co-operation goes to the runner around the block, past any that were opened since.

use coop::{coop, runner};

coop! {
    effect Value<T> {
        fn value() -> T;
    }

    effect Function<A> {
        fn call(argument: A);
    }
}

#[derive(Clone, Copy)]
struct Width(usize);

runner! {
    /// Binds an ambient value.
    struct Val<T: Copy> {
        bound: T,
    } {
        impl Value<T> {
            fn value() -> T {
                self.bound
            }
        }
    }

    /// Binds an ambient function, which may read the ambient width.
    struct Fun<A> {
        body: Box<dyn user Fn(A) uses Value<Width>>,
    } uses Value<Width> {
        impl Function<A> {
            fn call(argument: A) {
                let body = &self.body;
                body(argument)?
            }
        }
    }
}

coop! {
    user fn centre(text: &str) uses Value<Width> {
        let Width(width) = value()?;
        println!("[{text:^width$}]");
    }
}

fn main() {
    coop! {
        using Val { bound: Width(20) } run {
            let body =
                Box::new(user fn(text: &'static str) uses Value<Width> { centre(text)? });
            using Fun { body } forward Value<Width> run {
                centre("direct")?;
                call("ambient")?;
                using Val { bound: Width(10) } forward Function<&'static str> run {
                    centre("direct")?;
                    call("ambient")?;
                }
            }
        }
    }
}
