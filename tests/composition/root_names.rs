//! A program that imports all of `coop` keeps its own items of the same names.

use coop::*;

#[derive(Debug, PartialEq)]
struct Stopped(u8);

type Small = u8;

coop! {
    effect Library {
        fn lend(book: u8) -> u8 raises Stopped;
    }
}

runner! {
    struct Union {
        first: Small,
        second: u8,
    } {
        impl Library {
            fn lend(book: u8) -> u8 raises Stopped {
                raise Stopped(book + self.first + self.second)
            }
        }
    }
}

#[expect(non_snake_case)]
fn Union(first: Small, second: u8) -> Union {
    Union { first, second }
}

#[test]
fn its_own_items_win_and_as_is_still_a_cast() {
    let wide = 258_u32;
    let ended = coop! { raises Stopped;
        using Union(wide as Small, 97_u32.min(wide) as u8) run { lend(1)? }
    };
    assert_eq!(ended, Err(Stopped(100)));
}
