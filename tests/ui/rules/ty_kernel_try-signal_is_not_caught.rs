use coop_ui::*;

coop! {
    kernel fn f() @ u32 kills Broken {
        try { crash()? } with { kill Broken => {} }
        //~ try { crash()? } with {}
    }
}

fn main() {}
