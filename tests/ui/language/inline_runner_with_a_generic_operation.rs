use coop_ui::*;

fn main() {
    let _plain = runner! { { impl Show { fn show<T: ToString>(_: T) {} } } };
    //~ runner! { struct Plain { impl Show { fn show<T: ToString>(_: T) {} } } }
}
