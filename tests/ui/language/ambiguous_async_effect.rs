use coop_ui::*;

fn main() {
    _ = coop! { async;
        using (Origin, &Origin) run { fetch().await? }
        //~ using (Origin, Origin as Src) run { fetch().await? }
    };
}
