use coop_ui::*;

coop! {
    user fn f() raises std::io::Error {
    //~ user fn f() uses coop::io::Read raises std::io::Error {
        coop::lend(|runners| std::io::read_to_string(runners.reader()))??;
    }
}

fn main() {}
