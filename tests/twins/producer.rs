use crate::pace::effects::{copy, read_line, read_to_string};
use crate::pace::{fs::AtomicFile, process::Producer, shell, sweep};
use crate::support::{assert_only_target, has_ended, isolated, send, with_old_file};
use coop::process::Failed;
use std::io;
use std::process::Stdio;

#[test]
fn returning_awaits_the_child_and_every_other_ending_kills_it() {
    isolated(|| {
        sweep(1, |plan| {
            let (directory, path) = with_old_file();
            // It cannot get past this output unless that is taken from it.
            let mut command = shell("echo first; printf %900000s; printf new >target");
            follow_now!(
                plan,
                Producer,
                Producer::spawn(command.current_dir(&directory))?,
                [assert_eq!(read_line(9).await?.unwrap(), "first")]
            );
            assert_only_target(&path, if plan.returns() { "new" } else { "old" });
        });
    });
}

#[test]
fn only_the_output_of_a_child_that_succeeds_is_saved() {
    for (script, left, failure) in [
        ("printf new; echo warning >&2", "new", None),
        ("printf half; echo 'bad input' >&2; exit 3", "old", Some("bad input")),
        ("printf half; exec >&-; sleep 0.05; echo late >&2; exit 3", "old", Some("late")),
        ("printf half; kill -KILL $$", "old", Some("")),
    ] {
        let (_directory, path) = with_old_file();
        let result = block! {
            using (Producer, AtomicFile)
                @ (Producer::spawn(&mut shell(script))?, AtomicFile::replace(&path).await?)
            run {
                copy().await?
            }
        };
        assert_eq!(result.as_ref().err().map(|e| Failed::of(e).unwrap().stderr()), failure);
        assert_only_target(&path, left);
    }
}

#[test]
fn a_failure_is_raised_by_every_later_read_and_by_the_block_and_a_cut_line_is_no_line() {
    let mut reads = Vec::new();
    let result = block! {
        using Producer @ Producer::spawn(&mut shell("printf 'whole\\nha'; exit 1"))? run {
            for _ in 0..3 {
                reads.push(
                    try {
                        read_line(9).await?.unwrap()
                    } with {
                        raise io::Error => "failed".into(),
                    },
                );
            }
        }
    };
    assert_eq!(reads, ["whole", "failed", "failed"]);
    assert!(Failed::of(&result.unwrap_err()).is_some());
}

#[test]
fn a_failure_does_not_wait_for_a_grandchild_that_holds_the_output() {
    let result = block! {
        using Producer @ Producer::spawn(&mut shell("sleep 100 & echo $! >&2; exit 1"))? run {
            read_to_string().await?
        }
    };
    let error = result.unwrap_err();
    let grandchild = Failed::of(&error).unwrap().stderr();
    assert!(!has_ended(grandchild));
    send(grandchild.parse().unwrap(), rustix::process::Signal::KILL);
}

#[test]
fn its_input_is_as_configured_and_a_pipe_is_empty() {
    let (_directory, path) = with_old_file();
    for (input, output) in
        [(std::fs::File::open(path).unwrap().into(), "old"), (Stdio::piped(), "")]
    {
        let result = block! {
            using Producer @ Producer::spawn(shell("cat").stdin::<Stdio>(input))? run {
                read_to_string().await?
            }
        };
        assert_eq!(result.unwrap(), output);
    }
}
