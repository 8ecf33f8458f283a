use coop_ui::*;

coop! {
    user fn f() {
        'rows: for _ in 0..1 { kernel { continue 'rows; } @ () finally { _ @ _ => {} } }
        //~ 'rows: for _ in 0..1 { kernel {} @ () finally { _ @ _ => continue 'rows } }
    }
}

fn main() {}
