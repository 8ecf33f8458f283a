use crate::pace::effects::{end_write, read, read_line, read_to_end, read_to_string, write};
use crate::pace::process::{Process, read_stderr};
use crate::pace::{Command, shell, sweep};
use crate::support::{
    assert_only_target, content, deliver, has_ended, isolated, send, wait_until, with_old_file,
};
use coop::interrupt::{Interrupted, Interruptible, checkpoint};
use coop::process::Failed;
use rustix::process::Signal;
use std::io::{self, ErrorKind};
#[allow(unused_imports, reason = "tokio's command has these methods itself")]
use std::os::unix::process::CommandExt as _;
use std::os::unix::process::ExitStatusExt as _;
use std::process::Stdio;

#[test]
fn returning_awaits_the_child_and_every_other_ending_kills_it_before_its_input_ends() {
    isolated(|| {
        sweep(2, |plan| {
            let (directory, path) = with_old_file();
            let mut command = shell("while read -r line; do echo $line; done; printf new >target");
            follow_now!(
                plan,
                Process,
                Process::spawn(command.current_dir(&directory))?,
                [write(b"ping\n").await?, assert_eq!(read_line(9).await?.unwrap(), "ping")]
            );
            assert_only_target(&path, if plan.returns() { "new" } else { "old" });
        });
    });
}

#[test]
fn a_bad_status_is_raised_with_the_command_and_its_last_words() {
    let result = block! {
        using Process @ Process::spawn(&mut shell("echo oops >&2; exit 3"))? run {}
    };
    let error = result.unwrap_err();
    assert_eq!(error.to_string(), "the command \"sh\" failed (exit status: 3): oops");
    assert_eq!(Failed::of(&error).unwrap().status().code(), Some(3));
}

#[test]
fn a_missing_program_is_named() {
    let error = Process::spawn(&mut Command::new("/no/such/program")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert!(error.to_string().starts_with("cannot start the command \"/no/such/program\": "));
}

#[test]
fn full_pipes_do_not_deadlock_the_body() {
    let input = vec![b'x'; 1 << 20];
    let result = block! {
        using Process @ Process::spawn(&mut shell("head -c 300000 /dev/zero >&2; cat"))? run {
            write(&input).await?;
            end_write().await?;
            let (stdout, mut stderr) = (read_to_end().await?, 0);
            while let length @ 1.. = read_stderr(&mut [0; 4096]).await? {
                stderr += length
            }
            (stdout == input, stderr)
        }
    };
    assert_eq!(result.unwrap(), (true, 300_000));
}

#[test]
fn full_pipes_do_not_deadlock_finalisation() {
    let result = block! {
        using Process @ Process::spawn(&mut shell("seq 100000; seq 100000 >&2; exit 1"))? run {}
    };
    let error = result.unwrap_err();
    let stderr = Failed::of(&error).unwrap().stderr();
    assert!(stderr.ends_with("\n100000") && stderr.len() <= 4096);
}

#[test]
fn finalisation_does_not_wait_for_a_grandchild_that_holds_the_pipes() {
    let result = block! {
        using Process @ Process::spawn(&mut shell("sleep 100 & echo $!"))? run {
            read_line(20).await?
        }
    };
    let grandchild = result.unwrap().unwrap();
    assert!(!content(format!("/proc/{grandchild}/status")).contains("zombie"));
    send(grandchild.parse().unwrap(), Signal::KILL);
}

#[test]
fn a_child_that_stops_reading_can_still_be_heard() {
    let result = block! {
        using Process @ Process::spawn(&mut shell("exec <&-; echo enough"))? run {
            let kind = try {
                loop {
                    write(&[0; 4096]).await?
                }
            } with {
                raise error: io::Error => error.kind(),
            };
            (kind, read_to_string().await?)
        }
    };
    assert_eq!(result.unwrap(), (ErrorKind::BrokenPipe, "enough\n".to_owned()));
}

#[test]
fn a_stream_that_is_not_piped_is_empty_and_refuses_writes() {
    let mut command = shell("echo unheard");
    command.stdin(Stdio::null()).stdout(Stdio::null());
    let result = block! {
        using Process @ Process::spawn_as_configured(&mut command)? run {
            assert_eq!(read_to_string().await?, "");
            write(b"a").await?
        }
    };
    let expected = "cannot write to the command \"sh\": it is not open for writing";
    assert_eq!(result.unwrap_err().to_string(), expected);
}

#[test]
fn a_broken_pipe_gives_way_to_the_status_and_leaves_standard_error_to_be_read() {
    let mut heard = None;
    let result = block! {
        using Process
            @ Process::spawn(&mut shell("exec <&-; sleep 0.05; echo oops >&2; exit 2"))?
        run {
            let error = try {
                loop {
                    write(&[0; 4096]).await?
                }
            } with {
                raise error: io::Error => error,
            };
            let mut words = [0; 5];
            read_stderr(&mut words).await?;
            heard = Some((error, words));
        }
    };
    let (error, words) = heard.unwrap();
    assert_eq!(error.to_string(), "the command \"sh\" failed (exit status: 2): oops");
    assert_eq!((error.kind(), &words), (ErrorKind::BrokenPipe, b"oops\n"));
    assert_eq!(Failed::of(&result.unwrap_err()).unwrap().status().code(), Some(2));
}

#[test]
fn a_child_that_a_signal_ends_has_that_status() {
    let error =
        now!(Process::spawn(&mut shell("kill -KILL $$")).unwrap().wait().await).unwrap_err();
    assert_eq!(Failed::of(&error).unwrap().status().signal(), Some(libc::SIGKILL));
}

#[test]
fn an_empty_read_does_not_wait() {
    let result = block! {
        using Process @ Process::spawn(&mut shell("exec cat"))? run {
            read(&mut []).await? + read_stderr(&mut []).await?
        }
    };
    assert_eq!(result.unwrap(), 0);
}

#[test]
fn unread_output_goes_to_disk_and_comes_back_in_order() {
    isolated(|| {
        let lines = 5_000_000;
        let result = block! {
            using Process @ Process::spawn(&mut shell(&format!("seq {lines}; echo done >&2")))?
            run {
                read_stderr(&mut [0]).await?;
                let (mut chunk, mut expected, mut number) = ([0; 1 << 16], 1, 0);
                while let length @ 1.. = read(&mut chunk).await? {
                    for &byte in &chunk[..length] {
                        if byte != b'\n' {
                            number = number * 10 + u32::from(byte - b'0');
                            continue;
                        }
                        assert_eq!(std::mem::take(&mut number), expected);
                        expected += 1;
                    }
                }
                expected - 1
            }
        };
        assert_eq!(result.unwrap(), lines);
        let status = content("/proc/self/status");
        let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        assert!(peak.parse::<u32>().unwrap() < 24 << 10, "{peak} KiB for 38 MB of output");
    });
}

#[test]
fn output_that_cannot_go_to_disk_is_an_error_and_is_not_lost() {
    isolated(|| {
        // SAFETY: no other thread of this process is running.
        unsafe { std::env::set_var("TMPDIR", "/no/such/directory") };
        let result = block! {
            using Process @ Process::spawn(&mut shell("head -c 3000000 /dev/zero"))? run {
                let error = try {
                    read_stderr(&mut [0]).await?;
                    None
                } with {
                    raise error: io::Error => Some(error),
                };
                (error.unwrap().to_string(), read_to_end().await?.len())
            }
        };
        let (message, length) = result.unwrap();
        assert!(message.starts_with("cannot keep the output of the command \"sh\": "), "{message}");
        assert_eq!(length, 3_000_000);
    });
}

#[test]
fn the_group_of_a_leader_is_killed_unless_the_leader_succeeds() {
    for (last, raises, survives) in
        [("wait", true, false), ("exit 1", false, false), ("exit 0", false, true)]
    {
        let (mut command, mut member) = (shell(&format!("sleep 100 & echo $!; {last}")), None);
        let result = block! {
            using Process @ Process::spawn(command.process_group(0))? run {
                member = read_line(20).await?;
                if raises {
                    raise io::Error::other("planned")
                }
            }
        };
        let member = member.unwrap();
        assert_eq!(result.is_ok(), survives);
        if survives {
            assert!(!has_ended(&member));
            send(member.parse().unwrap(), Signal::KILL);
        }
        wait_until(|| has_ended(&member));
    }
}

#[test]
fn after_a_signal_a_child_has_a_moment_to_clean_up_but_no_more() {
    isolated(|| {
        for (trap, left) in
            [("head -c 200000 /dev/zero; printf new >target; exit", "new"), ("", "old")]
        {
            let (directory, path) = with_old_file();
            let mut command =
                shell(&format!("trap '{trap}' INT; echo $$; while :; do read -r line; done"));
            let result = block! {
                let child = Process::spawn(command.current_dir(&directory))?;
                using (Interruptible, Process) @ (Interruptible::catch()?, child) run {
                    let id = read_line(20).await?.unwrap();
                    wait_until(|| content(format!("/proc/{id}/status")).contains("(sleeping)"));
                    send(id.parse().unwrap(), Signal::INT);
                    deliver(libc::SIGINT);
                    checkpoint()?
                }
            };
            assert_eq!(Interrupted::of(&result.unwrap_err()).unwrap().signal(), libc::SIGINT);
            assert_only_target(&path, left);
        }
    });
}
