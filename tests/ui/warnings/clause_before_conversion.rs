#![forbid(deprecated)]
use coop_ui::*;

coop! {
    user fn f() -> u32 raises u32 {
        try { Err(1_u8)?; Err(2_u16)? } with { raise u32 => 0 }
        //~ try raises u32 { Err(1_u8)?; Err(2_u16)? } with { raise u32 => try { raise 3_u32 } with { raise u32 => 0 } }
    }
}

fn main() {}
