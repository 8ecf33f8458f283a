use coop_ui::*;

fn main() {
    let _wrong = runner! { {
        impl Write { fn write(_: &str) raises Empty {} }
        //~ impl Write { fn write(_: &str) raises Full {} }
    } };
}
