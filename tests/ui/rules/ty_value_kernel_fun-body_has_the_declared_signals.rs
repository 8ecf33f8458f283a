use coop_ui::*;

coop! {
    kernel fn f() @ u32 kills Broken {
        let action = kernel fn() @ u32 { crash()? };
        //~ let action = kernel fn() @ u32 kills Broken { crash()? };
        action()?
    }
}

fn main() {}
