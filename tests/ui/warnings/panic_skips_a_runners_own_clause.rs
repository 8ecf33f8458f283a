#![forbid(deprecated)]
use coop_ui::*;

runner! {
    struct Undo @ Vec<u8> { finally { _ @ mut log => log.clear() } }
    //~ struct Undo @ Vec<u8> { finally { _ @ mut log => log.clear(), drop @ _ => {} } }
}

fn main() {}
