//! The command refuses bad arguments, and names the cause.

use std::process::Command;

#[test]
fn bad_arguments_are_named() {
    for (arguments, cause) in [
        (&["7"][..], "usage: coop-oracle FIRST_SEED COUNT"),
        (&["seven", "1"], "FIRST_SEED is not a whole number: seven"),
        (&["7", "-1"], "COUNT is not a whole number: -1"),
        (&["7", "0"], "COUNT must be at least 1"),
        (&["18446744073709551615", "1"], "does not fit in 64 bits"),
    ] {
        let output = Command::new(std::env::var_os("CARGO_BIN_EXE_coop-oracle").unwrap())
            .args(arguments)
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{arguments:?}: {message}");
    }
}
