//! A library's share of the cross-crate benchmark: an interface, an implementation and a function.

/// With runners. Nothing here asks to be inlined.
pub mod ours {
    use std::hint::black_box;

    coop::coop! {
        /// A number that can be read and replaced.
        pub effect Register {
            /// Reads it.
            fn load() -> u64;
            /// Replaces it.
            fn store(value: u64);
        }

        /// Takes one off the number, and tells whether there was one to take.
        pub user fn decrement() -> bool uses Register {
            let value = black_box(load()?);
            if value == 0 {
                return false;
            }
            store(value - 1)?;
            true
        }
    }

    coop::runner! {
        /// Keeps the number as its state.
        pub struct Memory @ u64 {
            impl Register {
                fn load() -> u64 {
                    *getenv()
                }
                fn store(value: u64) {
                    setenv(value)
                }
            }
        }
    }
}

/// With a trait, and the `#[inline]` hints that a library's author would add.
pub mod plain {
    use std::hint::black_box;

    /// A number that can be read and replaced.
    pub trait Register {
        /// Reads it.
        fn load(&mut self) -> u64;
        /// Replaces it.
        fn store(&mut self, value: u64);
    }

    /// Takes one off the number, and tells whether there was one to take.
    #[inline]
    pub fn decrement(register: &mut impl Register) -> bool {
        let value = black_box(register.load());
        if value == 0 {
            return false;
        }
        register.store(value - 1);
        true
    }

    /// Keeps the number in its field.
    pub struct Memory(pub u64);

    impl Register for Memory {
        #[inline]
        fn load(&mut self) -> u64 {
            self.0
        }

        #[inline]
        fn store(&mut self, value: u64) {
            self.0 = value;
        }
    }
}
