use coop_ui::*;

fn main() {
    coop! {
        kernel { crash()? } @ 0 finally {
            _ @ _ => {}
            //~ _ @ _ => {} kill Broken => {}
        }
    };
}
