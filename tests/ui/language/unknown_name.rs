use coop_ui::*;

fn main() {
    coop! {
        using Quiet as Src run { log("x").on(Dst)? }
        //~ using Quiet as Src run { log("x").on(Src)? }
    };
}
