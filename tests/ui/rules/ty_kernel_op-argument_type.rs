use coop_ui::*;

coop! {
    kernel fn f() @ u32 uses Log {
        log(*getenv())?
        //~ log(&getenv().to_string())?
    }
}

fn main() {}
