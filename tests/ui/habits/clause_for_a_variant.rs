use coop_ui::*;

coop! {
    enum Fault { Early, Late }
    user fn f() {
        try { raise Fault::Early } with { raise Fault::Early => {} }
        //~ try { raise Fault::Early } with { raise Fault::Early: Fault => {} raise Fault::Late: Fault => {} }
    }
}

fn main() {}
