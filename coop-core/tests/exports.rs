//! Each name that the crate exports is one that a reader of an expansion may meet, so there is a limit.

#[test]
fn fewer_than_three_hundred_names_are_exported() {
    let root = std::fs::read_to_string("src/lib.rs").unwrap();
    assert!(!root.contains("pub mod ") && !root.contains("::*"), "these would not be counted");
    let lists = root.split("pub use ").skip(1).map(|rest| rest.split(';').next().unwrap());
    let paths = lists.flat_map(|list| list.split(','));
    let count = paths.filter(|path| path.contains(char::is_alphabetic)).count();
    assert!((100..300).contains(&count), "{count} names are exported");
}
