//! Declaring effects.

use crate::fixtures::*;
use coop::{coop, runner};
use std::{any::Any, fmt::Display, marker::PhantomData, str::FromStr};

#[test]
fn generic_operations_take_any_type() {
    struct Ref<T>(usize, PhantomData<T>);
    coop! {
        effect Heap {
            fn alloc<T: 'static>(value: T) -> Ref<T>;
            fn load<T>(reference: &Ref<T>) -> T
            where
                T: Clone + 'static;
        }
    }
    runner! {
        struct Memory @ Vec<Box<dyn Any>> {
            impl Heap {
                fn alloc<U: 'static>(value: U) -> Ref<U> {
                    getenv().push(Box::new(value));
                    Ref(getenv().len() - 1, PhantomData)
                }
                fn load<T: Clone + 'static>(reference: &Ref<T>) -> T {
                    getenv()[reference.0].downcast_ref::<T>().unwrap().clone()
                }
            }
        }
    }
    let loaded = coop! {
        using Memory @ Vec::new() run {
            (load(&alloc::<u8, _>(1)?)?, load(&alloc("two")?)?)
        }
    };
    assert_eq!(loaded, (1, "two"));
}

#[test]
fn operations_take_impl_trait_const_generics_and_unsized_types() {
    coop! {
        effect Show {
            fn show(value: impl Display) -> String;
            fn zeros<const N: usize>() -> [u8; N];
            fn size<T: ?Sized>(value: &T) -> usize;
        }
    }
    runner! {
        struct Plain {
            impl Show {
                fn show(value: impl Display) -> String {
                    value.to_string()
                }
                fn zeros<const N: usize>() -> [u8; N] {
                    [0; N]
                }
                fn size<T: ?Sized>(value: &T) -> usize {
                    size_of_val(value)
                }
            }
        }
    }
    let results = coop! { using Plain run { (show(7)?, zeros::<2, _>()?, size("abc")?) } };
    assert_eq!(results, ("7".to_owned(), [0, 0], 3));
}

#[test]
fn an_operation_raises_a_type_that_depends_on_its_own_parameters() {
    #[derive(Debug, PartialEq)]
    struct Rejected<'a>(&'a str);
    coop! {
        effect Parse {
            fn parse<T: FromStr>(text: &str) -> T raises T::Err;
            fn check(text: &str) raises Rejected<'_>;
        }
    }
    runner! {
        struct Parser {
            impl Parse {
                fn parse<T: FromStr>(text: &str) -> T raises T::Err {
                    text.parse()?
                }
                fn check(text: &str) raises Rejected<'_> {
                    raise Rejected(text)
                }
            }
        }
    }
    let text = String::from("x");
    let parsed = coop! { raises std::num::ParseIntError;
        using Parser run { parse::<u8, _>(&text)? }
    };
    assert_eq!(parsed, text.parse::<u8>());
    assert_eq!(
        coop! { raises Rejected<'_>; using Parser run { check(&text)? } },
        Err(Rejected("x"))
    );
}

#[test]
fn results_borrow_from_arguments_or_from_the_effect() {
    coop! {
        effect Slice {
            fn first_word(text: &str) -> &str;
            fn last_byte<'a>(bytes: &'a mut [u8], _: &str) -> &'a mut u8;
        }
        effect Source<'s> {
            fn next() -> Option<&'s str>;
        }
    }
    runner! {
        struct Words<'s> @ std::str::SplitWhitespace<'s> {
            impl Slice {
                fn first_word(text: &str) -> &str {
                    text.split(' ').next().unwrap()
                }
                fn last_byte<'b>(bytes: &'b mut [u8], _: &str) -> &'b mut u8 {
                    bytes.last_mut().unwrap()
                }
            }
            impl Source<'s> {
                fn next() -> Option<&'s str> {
                    getenv().next()
                }
            }
        }
    }
    let (text, mut bytes) = (String::from("a b"), [1, 2]);
    let words = coop! {
        using Words::new() @ text.split_whitespace() run {
            *last_byte(&mut bytes, "")? = 9;
            [Some(first_word(&text)?), next()?, next()?, next()?]
        }
    };
    assert_eq!((words, bytes), ([Some("a"), Some("a"), Some("b"), None], [1, 9]));
}

#[test]
fn one_effect_is_used_at_two_types() {
    coop! {
        user fn describe() -> String uses State<u8>, State<char> {
            format!("{}{}", get::<u8, _>()?, get::<char, _>()?)
        }
    }
    runner! {
        struct Two @ (u8, char) {
            impl State<u8> {
                fn get() -> u8 {
                    getenv().0
                }
                fn put(value: u8) {
                    getenv().0 = value
                }
            }
            impl State<char> {
                fn get() -> char {
                    getenv().1
                }
                fn put(value: char) {
                    getenv().1 = value
                }
            }
        }
    }
    assert_eq!(
        coop! {
            using Two @ (1, 'a') run {
                put('b')?;
                describe()?
            }
        },
        "1b"
    );
}

#[test]
fn effects_have_defaults_bounds_and_const_parameters() {
    coop! {
        effect Fill<const N: usize, T = u8>
        where
            T: Copy,
        {
            fn fill(value: T) -> [T; N];
        }
        effect Nothing {}
        user fn pair() -> [u8; 2] uses Fill<2>, Nothing {
            fill(3)?
        }
    }
    runner! {
        struct Filler {
            impl Fill<2> {
                fn fill(value: u8) -> [u8; 2] {
                    [value; 2]
                }
            }
            impl Nothing {}
        }
    }
    assert_eq!(coop! { using Filler run { pair()? } }, [3, 3]);
}

#[test]
fn an_operation_may_never_return() {
    coop! {
        effect Abort {
            fn abort() -> ! raises Full;
        }
    }
    runner! {
        struct Aborter {
            impl Abort {
                fn abort() -> ! raises Full {
                    raise Full
                }
            }
        }
    }
    let result = coop! { raises Full;
        using Aborter run { if notes().is_empty() { abort()? } else { 1 } }
    };
    assert_eq!(result, Err(Full));
}

mod library {
    coop::coop! {
        pub(super) effect Name {
            fn name() -> &'static str;
        }
        pub mod inner {
            pub(crate) user fn twice() -> String uses super::Name {
                super::name()?.repeat(2)
            }
        }
    }
}

#[test]
fn effects_are_named_by_path_or_by_alias() {
    use library::Name as Alias;
    runner! {
        struct Ada {
            impl Alias {
                fn name() -> &'static str {
                    "ada"
                }
            }
        }
    }
    assert_eq!(coop! { using Ada run { library::inner::twice()? } }, "adaada");
}
