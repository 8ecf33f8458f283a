use coop_ui::*;

coop! { effect Buffer { fn buffer() -> &Vec<u8>; } }
runner! { struct Memory @ Vec<u8> { impl Buffer { fn buffer() -> &Vec<u8> { getenv() } } } }

fn main() {
    let bytes = coop! { using Memory @ vec![1] run { buffer()? } };
    //~ let bytes = coop! { using Memory @ vec![1] run { buffer()?.clone() } };
    assert_eq!(bytes.len(), 1);
}
