use coop_ui::*;

coop! {
    macro_rules! later { ($e:expr) => { drop(async { $e }) }; }
    user fn f() uses Log {
        later!(log("x")?);
        //~ log("x")?; later!(());
    }
}

fn main() {}
