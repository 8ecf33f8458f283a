use crate::support::{assert_only_target, content, isolated, send, shell, with_old_file};
use crate::sweep::sweep;
use coop::coop;
use coop::io::{end_write, read_line, read_to_end, read_to_string, write};
use coop::process::{Failed, Process, read_stderr};
use rustix::process::Signal;
use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};

#[test]
fn returning_awaits_the_child_and_every_other_ending_kills_it_before_its_input_ends() {
    isolated(|| {
        sweep(2, |plan| {
            let (directory, path) = with_old_file();
            let mut command = shell("while read -r line; do echo $line; done; printf new >target");
            follow!(
                plan,
                Process,
                Process::spawn(command.current_dir(&directory))?,
                [write(b"ping\n")?, assert_eq!(read_line(9)?.unwrap(), "ping")]
            );
            assert_only_target(&path, if plan.returns() { "new" } else { "old" });
        });
    });
}

#[test]
fn a_bad_status_is_raised_with_the_command_and_its_last_words() {
    let result = coop! { raises io::Error;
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
    let result = coop! { raises io::Error;
        using Process @ Process::spawn(&mut shell("head -c 300000 /dev/zero >&2; cat"))? run {
            write(&input)?;
            end_write()?;
            let (stdout, mut stderr) = (read_to_end()?, 0);
            while let length @ 1.. = read_stderr(&mut [0; 4096])? { stderr += length }
            (stdout == input, stderr)
        }
    };
    assert_eq!(result.unwrap(), (true, 300_000));
}

#[test]
fn full_pipes_do_not_deadlock_finalisation() {
    let result = coop! { raises io::Error;
        using Process @ Process::spawn(&mut shell("seq 100000; seq 100000 >&2; exit 1"))? run {}
    };
    let error = result.unwrap_err();
    let stderr = Failed::of(&error).unwrap().stderr();
    assert!(stderr.ends_with("\n100000") && stderr.len() <= 4096);
}

#[test]
fn finalisation_does_not_wait_for_a_grandchild_that_holds_the_pipes() {
    let result = coop! { raises io::Error;
        using Process @ Process::spawn(&mut shell("sleep 100 & echo $!"))? run { read_line(20)? }
    };
    let grandchild = result.unwrap().unwrap();
    assert!(!content(format!("/proc/{grandchild}/status")).contains("zombie"));
    send(grandchild.parse().unwrap(), Signal::KILL);
}

#[test]
fn a_child_that_stops_reading_can_still_be_heard() {
    let result = coop! { raises io::Error;
        using Process @ Process::spawn(&mut shell("exec <&-; echo enough"))? run {
            let kind = try { loop { write(&[0; 4096])? } } with { raise error: io::Error => error.kind() };
            (kind, read_to_string()?)
        }
    };
    assert_eq!(result.unwrap(), (ErrorKind::BrokenPipe, "enough\n".to_owned()));
}

#[test]
fn a_stream_that_is_not_piped_is_empty_and_refuses_writes() {
    let mut command = shell("echo unheard");
    command.stdin(Stdio::null()).stdout(Stdio::null());
    let result = coop! { raises io::Error;
        using Process @ Process::spawn_as_configured(&mut command)? run {
            assert_eq!(read_to_string()?, "");
            write(b"a")?
        }
    };
    let expected = "cannot write to the command \"sh\": it is not open for writing";
    assert_eq!(result.unwrap_err().to_string(), expected);
}
