use coop_ui::*;

coop! {
    kernel fn f() @ bool {
    //~ kernel fn f() @ std::convert::Infallible {
        match *getenv() {}
    }
}

fn main() {}
