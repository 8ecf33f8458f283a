use coop_ui::*;

coop! {
    effect Buffer { fn buffer() -> &mut String; }

    user fn f() -> char uses Buffer raises Empty {
        let text = buffer()?;
        text.pop()?
        //~ text.pop().ok_or(Empty)?
    }
}

fn main() {}
