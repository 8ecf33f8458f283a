//! A scratch project to run the formatter in.

use std::io::{Seek as _, Write as _};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

pub fn program() -> String {
    env::var("CARGO_BIN_EXE_coopfmt").expect("cargo names the program")
}

/// A small file, before and after.
pub const MESSY: &str = "coop!{user fn f()uses Log{log(\"é\")?}}\n";
pub const TIDY: &str = "coop! {\n    user fn f() uses Log {\n        log(\"é\")?\n    }\n}\n";

pub struct Project(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl Project {
    /// Its `rustfmt.toml` hides any that the user has.
    pub fn new(config: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("rustfmt.toml", config);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, command: &mut Command, input: &str) -> Outcome {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
        let output = command.current_dir(self.0.path()).stdin(stdin).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Outcome { status: output.status.code().unwrap(), out, errors }
    }

    pub fn coopfmt(&self, arguments: &[&str]) -> Outcome {
        self.run(Command::new(program()).args(arguments), "")
    }

    pub fn pipe(&self, arguments: &[&str], input: &str) -> Outcome {
        self.run(Command::new(program()).args(arguments), input)
    }
}

impl Outcome {
    /// The output of a run that succeeded and had nothing to say.
    #[track_caller]
    pub fn clean(self) -> String {
        assert!(self.status == 0 && self.errors.is_empty(), "{}{}", self.errors, self.out);
        self.out
    }
}

/// A text, formatted from standard input under some configuration.
#[track_caller]
pub fn format(config: &str, text: &str) -> String {
    Project::new(config).pipe(&["--edition", "2024"], text).clean()
}
