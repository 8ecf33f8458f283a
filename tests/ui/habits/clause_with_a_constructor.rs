use coop_ui::*;

fn main() {
    coop! {
        try {} with { raise Some(_) => {} }
        //~ try {} with { raise _: Option<u8> => {} }
    };
}
