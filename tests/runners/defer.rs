#[cfg(target_os = "linux")]
use crate::support::shell;
use crate::support::{SIGINT, content, deliver, entries, example, isolated, with_old_file};
use crate::sweep::sweep;
use coop::coop;
use coop::defer::{Actions, Defer, Deferred, Failures, always, on_failure, on_success};
use coop::fs::AtomicFile;
use coop::interrupt::{Interrupted, Interruptible};
use std::cell::RefCell;
use std::fs;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Log = RefCell<String>;

coop! {
    user fn register<'a>(log: &'a Log, n: u8) uses Defer<'a> {
        on_success(move || *log.borrow_mut() += &format!("s{n}"))?;
        always(move || *log.borrow_mut() += &format!("a{n}"))?;
        on_failure(move || *log.borrow_mut() += &format!("f{n}"))?;
    }
}

#[test]
fn the_state_takes_actions_under_a_statement() {
    fn add<'a>(actions: &mut Actions<'a>, log: &'a Log, n: u8) {
        actions.on_success(move || *log.borrow_mut() += &format!("s{n}"));
        actions.always(move || *log.borrow_mut() += &format!("a{n}"));
        actions.on_failure(move || *log.borrow_mut() += &format!("f{n}"));
    }
    #[coop::scope]
    fn work(log: &Log, end: fn() -> io::Result<()>) -> io::Result<()> {
        let actions = using!(Deferred::new(), Actions::new());
        (1..=2).for_each(|n| add(actions, log, n));
        end()
    }
    let ends: [fn() -> io::Result<()>; 3] =
        [|| Ok(()), || Err(ErrorKind::Other.into()), || resume_unwind(Box::new(()))];
    let runs = ends.map(|end| {
        let log = Log::default();
        let result = catch_unwind(AssertUnwindSafe(|| work(&log, end).is_ok()));
        format!("{:?} {}", result.ok(), log.take())
    });
    assert_eq!(runs, ["Some(true) a2s2a1s1", "Some(false) f2a2f1a1", "None f2a2f1a1"]);
}

#[test]
fn each_ending_runs_its_actions_last_to_first() {
    isolated(|| {
        sweep(2, |plan| {
            let log = Log::default();
            follow!(
                plan,
                Deferred::new(),
                Actions::new(),
                [register(&log, 1)?, register(&log, 2)?]
            );
            let all = if plan.returns() { "a2s2a1s1" } else { "f2a2f1a1" };
            assert_eq!(log.into_inner(), all[8 - 4 * plan.steps..]);
        });
    });
}

#[test]
fn after_a_return_every_failure_is_raised_and_the_rest_still_run() {
    let log = Log::default();
    let result = coop! { raises Failures;
        using Deferred::new() @ Actions::reporting(|_| unreachable!()) run {
            register(&log, 1)?;
            always(|| Err::<(), _>(anyhow::anyhow!("second")))?;
            on_success(|| Err::<u8, _>(io::Error::new(ErrorKind::StorageFull, "first")))?;
        }
    };
    let failures = result.unwrap_err();
    assert_eq!((failures.all().len(), log.take()), (2, "a1s1".into()));
    let error = io::Error::from(failures);
    assert_eq!(
        (error.kind(), error.to_string()),
        (ErrorKind::StorageFull, "first; and then: second".into())
    );
}

#[test]
fn a_single_io_error_is_raised_as_it_is() {
    let result = coop! { raises io::Error;
        using Deferred::new() @ Actions::new() run {
            always(|| fs::remove_dir("no-such-directory"))?
        }
    };
    assert_eq!(result.unwrap_err().raw_os_error(), Some(2));
}

#[test]
fn failures_behind_an_exception_or_a_panic_are_reported() {
    isolated(|| {
        sweep(2, |plan| {
            let mut heard = Vec::new();
            let actions = Actions::reporting(|failure| heard.push(failure.to_string()));
            let fail = |why| move || Err::<(), &str>(why);
            follow!(
                plan,
                Deferred::new(),
                actions,
                [on_failure(fail("one"))?, on_failure(fail("two"))?]
            );
            assert_eq!(heard, ["two", "one"][if plan.returns() { 2 } else { 2 - plan.steps }..]);
        });
    });
}

#[test]
fn an_action_that_panics_stops_nothing_and_the_first_panic_goes_on() {
    for (body_panics, expected, ran) in [(false, "action", "a1s1"), (true, "body", "f1a1")] {
        let (log, mut heard) = (Log::default(), 0);
        let payload = catch_unwind(AssertUnwindSafe(|| {
            coop! { raises Failures;
                using Deferred::new() @ Actions::reporting(|_| heard += 1) run {
                    register(&log, 1)?;
                    always(|| Err::<(), _>("failed"))?;
                    always(|| -> () { resume_unwind(Box::new("action")) })?;
                    if body_panics {
                        resume_unwind(Box::new("body"))
                    }
                }
            }
        }));
        assert_eq!(payload.unwrap_err().downcast_ref(), Some(&expected));
        assert_eq!((log.take().as_str(), heard), (ran, 1));
    }
}

#[test]
fn a_signal_after_the_body_has_committed_undoes_nothing() {
    isolated(|| {
        let log = Log::default();
        let result = coop! { raises io::Error;
            using (Interruptible, Deferred::new()) @ (Interruptible::catch()?, Actions::new()) run {
                register(&log, 1)?;
                deliver(SIGINT);
            }
        };
        assert!(Interrupted::of(&result.unwrap_err()).is_some());
        assert_eq!(log.take(), "a1s1");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_sealed_file_takes_the_rights_that_its_target_has_at_the_commit() {
    use std::os::unix::fs::PermissionsExt as _;
    let (_directory, path) = with_old_file();
    let sealed = AtomicFile::replace(&path).unwrap().seal().unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o400)).unwrap();
    assert_eq!(content(&path), "old");
    sealed.commit().unwrap();
    assert_eq!(
        (fs::metadata(&path).unwrap().permissions().mode() & 0o777, content(path)),
        (0o400, "".into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_example_replaces_all_of_more_files_than_it_may_open_or_none() {
    let (directory, program) = (tempfile::tempdir().unwrap(), example("replace_all"));
    let names: Vec<_> = (100..140).map(|n| n.to_string()).collect();
    let contents =
        || names.iter().map(|name| content(directory.path().join(name))).collect::<String>();
    names.iter().for_each(|name| fs::write(directory.path().join(name), "a\r\n").unwrap());
    fs::write(directory.path().join("wide"), b"\xff\xfea\0").unwrap();
    let run = |last: &[&str]| {
        let mut command = shell("ulimit -n 20; exec \"$0\" a b \"$@\"");
        command.arg(&program).args(&names).args(last).current_dir(&directory).output().unwrap()
    };
    let complaint = "replace_all: \"wide\": the text is not UTF-8: it starts with the byte-order mark of UTF-16\n";
    assert_eq!(String::from_utf8(run(&["wide"]).stderr).unwrap(), complaint);
    assert_eq!((contents(), entries(&directory).len()), ("a\r\n".repeat(40), 41));
    assert!(run(&[]).status.success());
    assert_eq!((contents(), entries(&directory).len()), ("b\r\n".repeat(40), 41));
}
