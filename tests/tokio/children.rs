//! Children in spawned tasks, and under cancellation.

use crate::block_on;
use crate::support::{
    assert_only_target, content, deliver, isolated, send, shell, wait_until, with_old_file,
};
use coop::tokio::cancel::{Cancelled, CtrlC, within};
use coop::tokio::io::{copy, read, read_line};
use coop::tokio::process::{Process, Producer};
use coop::{coop, process::Failed, tokio::fs::AtomicFile};
use std::{io, time::Duration};
use tokio::process::Command;

#[tokio::test(flavor = "multi_thread")]
async fn only_the_output_of_a_child_that_succeeds_is_saved() {
    for (script, left) in
        [("printf new", "new"), ("printf half; exec >&-; sleep 0.05; exit 3", "old")]
    {
        let (_directory, path) = with_old_file();
        let staged = AtomicFile::replace(&path).await.unwrap();
        let task = tokio::spawn(coop! { async move raises io::Error;
            using (Producer, AtomicFile) @ (Producer::spawn(&mut shell(script).into())?, staged)
            run {
                copy().await?
            }
        });
        assert_eq!(task.await.unwrap().is_err_and(|e| Failed::of(&e).is_some()), left == "old");
        assert_only_target(&path, left);
    }
}

#[tokio::test]
async fn a_wait_beside_endless_output_is_still_cancelled() {
    let result = coop! { async raises io::Error;
        using Producer @ Producer::spawn(&mut shell("exec cat /dev/zero >&2").into())? run {
            within(Duration::from_millis(20), read(&mut [0])).await?
        }
    };
    assert_eq!(Cancelled::of(&result.await.unwrap_err()), Some(Cancelled::TimeLimit));
}

#[test]
fn after_a_signal_a_child_has_a_moment_to_clean_up() {
    isolated(|| {
        let (directory, path) = with_old_file();
        let script = "trap 'printf %200000s; printf new >target; exit' INT; echo $$; read -r line";
        let result: io::Result<()> = block_on(coop! { async raises io::Error;
            let (_ctrl_c, mut command) = (CtrlC::catch()?, Command::from(shell(script)));
            using Process @ Process::spawn(command.current_dir(&directory))? run {
                let id = read_line(20).await?.unwrap();
                wait_until(|| content(format!("/proc/{id}/status")).contains("(sleeping)"));
                send(id.parse().unwrap(), rustix::process::Signal::INT);
                deliver(libc::SIGINT);
                raise io::Error::other("planned")
            }
        });
        assert!(result.is_err());
        assert_only_target(&path, "new");
    });
}
