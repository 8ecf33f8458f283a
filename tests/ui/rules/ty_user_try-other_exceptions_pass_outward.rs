use coop_ui::*;

coop! {
    user fn f() uses Write {
        try { write("x")? } with { raise Empty => {} }
        //~ try { write("x")? } with { raise Full => {} }
    }
}

fn main() {}
