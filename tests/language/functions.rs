//! User and kernel functions.

use crate::fixtures::*;
use coop::{coop, runner};

struct Counter {
    count: u32,
    name: String,
}

coop! {
    impl Counter {
        fn new() -> Self {
            Self { count: 0, name: "c".to_owned() }
        }
        user fn advance(&mut self) -> &mut u32 uses Tick {
            self.count += tick()?;
            &mut self.count
        }
        user fn name(&self, _other: &str) -> &str {
            &self.name
        }
        user fn finish(mut self) -> Self uses Tick {
            *self.advance()? += 10;
            self
        }
        kernel fn store(&self) @ Vec<u32> {
            getenv().push(self.count)
        }
    }

    user fn is_even(n: u32) -> bool uses Tick {
        tick()?;
        n == 0 || is_odd(n - 1)?
    }
    user fn is_odd(n: u32) -> bool uses Tick {
        n != 0 && is_even(n - 1)?
    }

    user fn swap<T>(new: T) -> T uses State<T>
    where
        T: Clone,
    {
        let old = get()?;
        put(new)?;
        old
    }
    user fn repeat<const N: usize>(text: impl AsRef<str>) -> String {
        text.as_ref().repeat(N)
    }
    user fn ticks(n: u32) -> impl Iterator<Item = u32> uses Tick {
        let first = tick()?;
        first..first + n
    }
    user fn head<'a>(bytes: &'a mut [u8], _: &u8) -> &'a mut u8 {
        &mut bytes[0]
    }
    user fn rest(bytes: &mut [u8]) -> &mut [u8] {
        &mut bytes[1..]
    }
    user fn length<T>(items: &[T]) -> impl Fn() -> usize + use<T> {
        let length = items.len();
        move || length
    }
    user fn boxed(early: bool) -> Box<dyn std::fmt::Display> {
        if early {
            return Box::new(1);
        }
        Box::new("late")
    }
}

#[test]
fn methods_take_self_in_every_way() {
    let counts = coop! {
        using Clock @ 0 run {
            let mut counter = Counter::new();
            *counter.advance()? += 100;
            assert_eq!(counter.name(&1.to_string())?, "c");
            let counter = counter.finish()?;
            kernel {
                counter.store()?
            } @ Vec::new() finally {
                return () @ counts => counts,
            }
        }
    };
    assert_eq!(counts, [113]);
}

#[test]
fn functions_are_mutually_recursive() {
    assert_eq!(
        coop! {
            using Clock @ 0 run {
                is_even(6)?
            } finally {
                return even @ ticks => (even, ticks),
            }
        },
        (true, 4)
    );
}

#[test]
fn a_turbofish_takes_one_trailing_underscore() {
    let results = coop! {
        using Cell::new() @ 1u8 run {
            (swap::<u8, _>(2)?, swap(3)?, repeat::<2, _>("ab")?)
        }
    };
    assert_eq!(results, (1, 2, "abab".to_owned()));
}

#[test]
fn functions_return_borrows_and_impl_trait() {
    let mut bytes = [1, 2];
    let sum: u32 = coop! {
        *head(rest(&mut bytes)?, &0)? = length(&[(); 7])?() as u8;
        using Clock @ 4 run {
            let range = ticks(2)?;
            tick()?;
            range.sum()
        }
    };
    assert_eq!((sum, bytes), (11, [1, 7]));
}

#[test]
fn impl_trait_outlives_the_block_that_made_it() {
    let collected: Vec<_> = coop! {
        let range = using Clock @ 0 run { ticks(2)? };
        range.collect()
    };
    assert_eq!(collected, [1, 2]);
}

#[test]
fn return_and_the_last_expression_coerce() {
    assert_eq!(coop! { format!("{} {}", boxed(true)?, boxed(false)?) }, "1 late");
}

#[test]
fn traits_hold_functions_whose_impls_list_sets_in_any_order() {
    #[derive(Debug, PartialEq)]
    struct Zeal;
    coop! {
        trait Job<E> {
            type Output;
            user fn run(&self) -> Self::Output uses Write, Tick raises E, Full, Broken;
            user fn run_twice(&self) -> Self::Output uses Tick, Write raises E, Full, Broken {
                self.run()?;
                self.run()?
            }
            kernel fn mark<T: ToString>(value: T) @ String;
        }
        impl Job<Zeal> for u8 {
            type Output = u32;
            user fn run(&self) -> u32 uses crate::fixtures::Tick, Write raises Broken, Zeal, Full {
                if *self == 0 {
                    raise Zeal
                }
                tick()?
            }
            kernel fn mark<T: ToString>(value: T) @ String {
                setenv(value.to_string())
            }
        }
        user fn start<J: Job<Zeal, Output = u32>>(
            job: J,
        ) -> u32 uses Tick, Write raises Full, Broken {
            try {
                job.run_twice()?
            } with {
                raise Zeal => 0,
            }
        }
    }
    let results = coop! {
        using (Clock, Disk) @ (0, String::new()) run {
            (start(1u8)?, start(0u8)?)
        } finally {
            return results @ _ => Some(results),
            raise Full @ _ => None,
            raise Broken @ _ => None,
            kill Broken => None,
        }
    };
    assert_eq!(results, Some((2, 0)));
    assert_eq!(
        coop! {
            kernel {
                u8::mark('m')?
            } @ String::new() finally {
                return () @ text => text,
            }
        },
        "m"
    );
}

#[test]
fn the_state_may_be_held_across_an_operation_and_a_user_function() {
    runner! {
        struct Summing @ u32 uses Tick {
            impl Tick {
                fn tick() -> u32 {
                    let sum = getenv();
                    *sum += tick()?;
                    *sum += u32::from(is_even(0)?);
                    *sum
                }
            }
        }
    }
    assert_eq!(
        coop! {
            using Clock @ 10 run {
                using Summing @ 0 run {
                    tick()?;
                    tick()?
                }
            }
        },
        26
    );
}

#[test]
fn kernel_functions_recurse_and_need_only_a_subset_of_signals() {
    coop! {
        kernel fn count(n: u8) @ &mut Vec<u8> kills Broken {
            if n == 0 {
                kill Broken(getenv().iter().sum())
            }
            getenv().push(n);
            count(n - 1)?
        }
    }
    let mut seen = Vec::new();
    let sum = coop! {
        kernel {
            count(3)?
        } @ &mut seen finally {
            return () @ _ => 0,
            kill Full => 1,
            kill Broken(sum): Broken => sum,
        }
    };
    assert_eq!((sum, seen), (6, vec![3, 2, 1]));
}

#[test]
fn getenv_works_in_a_closure_and_twice_in_one_call() {
    let state = coop! {
        kernel {
            getenv().push(getenv().len());
            (5..7).for_each(|n| getenv().push(n));
            getenv()[0] = getenv()[1] + 2;
        } @ Vec::<usize>::new() finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, [7, 5, 6]);
}

#[test]
fn a_computation_can_be_bound_and_performed_later() {
    assert_eq!(
        coop! {
            using Clock @ 0 run {
                let later = tick();
                let first = tick()?;
                (first, later?)
            }
        },
        (1, 2)
    );
}

#[test]
fn a_closure_argument_knows_the_types_of_its_callers_effects() {
    coop! {
        user fn apply<T>(action: impl user FnOnce() -> T) -> T {
            action()?
        }
    }
    assert_eq!(
        coop! {
            using Cell::new() @ vec![1, 2] run {
                apply(user fn() -> usize { get()?.len() })?
            }
        },
        2
    );
}

#[test]
fn members_that_differ_only_in_type_arguments_may_come_in_any_order() {
    #[derive(Debug, PartialEq)]
    struct Wrapped<T>(T);
    coop! {
        trait Fail {
            user fn fail(&self) raises Wrapped<u8>, Wrapped<char>;
        }
        impl Fail for bool {
            user fn fail(&self) raises Wrapped<char>, Wrapped<u8> {
                if *self { raise Wrapped('x') } else { raise Wrapped(7u8) }
            }
        }
    }
    let caught = |case: bool| {
        coop! {
            try {
                case.fail()?
            } with {
                raise Wrapped(number): Wrapped<u8> => note(number),
                raise Wrapped(letter): Wrapped<char> => note(letter),
            }
        }
    };
    [true, false].into_iter().for_each(caught);
    assert_eq!(notes(), "x 7");
}
