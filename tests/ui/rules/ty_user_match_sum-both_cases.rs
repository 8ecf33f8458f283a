use coop_ui::*;

coop! {
    user fn f(choice: Result<u8, u8>) uses Log {
        match choice { Ok(_) => log("ok")? }
        //~ match choice { Ok(_) => log("ok")?, Err(_) => {} }
    }
}

fn main() {}
