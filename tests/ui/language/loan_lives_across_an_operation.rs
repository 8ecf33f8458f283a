use coop_ui::*;

coop! {
    effect Buffer { fn buffer() -> &mut Vec<u8>; }

    user fn fill() uses Buffer, Log {
        let bytes = buffer()?;
        log("filling")?; bytes.push(1);
        //~ bytes.push(1); log("filled")?;
    }
}

fn main() {}
