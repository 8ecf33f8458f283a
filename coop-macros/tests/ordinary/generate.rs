//! Bodies of ordinary Rust, from a grammar of templates.
//!
//! In a template, `$N` is a `Noisy`, `$R` a `Result` of two, `$U` a `u32`, `$B` a `bool`, `$S` a
//! statement, `$A` an attribute and `$n` a new number. One that awaits stands only in async code.

use fastrand::Rng;

/// A program's own macros, with the names of well-known ones.
pub const MACROS: &str = r#"
macro_rules! trace { ($e:expr) => { note(stringify!($e)) }; }
macro_rules! debug { ($($t:tt)*) => { call(|| note(format!($($t)*))) }; }
macro_rules! dbg { ($e:expr) => {{ note(stringify!($e)); $e }}; }
macro_rules! ensure { ($c:expr, $m:expr) => { note(format!("{} {} {}", stringify!($c), $c, $m)) }; }
macro_rules! bail { ($m:expr) => { note($m); continue; }; }
fn call(code: impl FnOnce()) { code(); }
"#;

const NOISY: &[&str] = &[
    "noisy($n)",
    "$N.make($n)",
    "$R.unwrap_or_else(|it| it)",
    "$N.good($n).unwrap()",
    "$N.some($n).expect(\"some\")",
    "$N.some($n).map(|it| it.make($n)).unwrap_or(noisy($n))",
    "$N.borrower($n).0.make($n)",
    "dbg!($N)",
    "noisy({ let _local = noisy($n); $U })",
    "noisy(match $R { Ok(it) => it.size(), Err(_) => $U })",
    "$N.later($n).await",
    "Box::pin($N.later($n)).await",
];

const RESULT: &[&str] = &[
    "noisy($n).good($n)",
    "$N.bad($n)",
    "$N.context($n)",
    "$R.map(|it| it.make($n))",
    "$N.some($n).ok_or(noisy($n))",
    "$N.tried($n).await",
];

const NUMBER: &[&str] = &[
    "$n",
    "$N.size()",
    "$N.old().unwrap_or($n)",
    "$N.size().wrapping_add($U)",
    "u32::from($N.large().unwrap()[0])",
    "u32::from($B)",
    "\"7\".parse().unwrap_or(0_u32)",
    "[#[cfg(false)] $N.some($n).unwrap().size(), $U][0]",
];

const BOOL: &[&str] =
    &["noisy($n).needed()", "$R.is_ok()", "matches!($R, Ok(_))", "($B && $B)", "$N.saved().await"];

const ATTRIBUTE: &[&str] = &[
    "",
    "",
    "#[cfg(false)]",
    "#[cfg(true)]",
    "#[cfg_attr(true, cfg(false))]",
    "#[allow(unused_must_use, deprecated, clippy::unwrap_used)]",
    "#[expect(unused_must_use)]",
];

const STATEMENT: &[&str] = &[
    "$A $N.touch();",
    "$A $N;",
    "$A $R;",
    "$A $N.needed();",
    "$A $N.borrower($n);",
    "$A $N.good($n).is_ok();",
    "$A $N.some($n).map(|it| it.touch());",
    "$A let _ = $R;",
    "$A let _kept = $N;",
    "$A let unused = $N;",
    "let mut value = $U;\nvalue = $U;\nnote(value);",
    "let borrowed = &$N;\n$S\nborrowed.touch();",
    "if $B {\n$S\n$N.touch()\n}",
    "if $B {\nlet _local = $N;\nreturn $U\n}",
    "if $B {\n$S\n} else {\n$S\n}",
    "if let Ok(it) = $R {\nit.touch();\n} else {\n$S\n}",
    "match $R {\nOk(ref it) => it.touch(),\n$A Err(it) if $B => it.touch(),\nErr(_) => {\n$S\n}\n}",
    "match $N.large() {\nOk(all) => note(all[1]),\nErr(()) => note($n),\n}",
    "match $N.size().into() {\nReply::Ok(n) | Reply::Err(n) => note(n),\n}",
    "let Ok(ref it) = $R else {\nreturn $n;\n};\nit.touch();",
    "while let Err(it) = $R {\nit.touch();\nif it.size() < u32::MAX {\nbreak;\n}\n}",
    "for index in 0..2 {\n$S\nif index == 0 {\nbail!(\"skipped\");\n}\n$N.touch()\n}",
    "'done: {\nlet _local = $N;\nif $B {\nbreak 'done;\n}\n$S\n}",
    "let closure = |n| Ok::<_, Noisy>(noisy(n).good($n)?.size());\nnote(closure($U).is_ok());",
    "let queue = std::sync::Mutex::new(vec![noisy($n), noisy($n)]);\nqueue.lock().unwrap().drain(..1);\nlet _ = queue.lock();",
    "let mut all = Vec::new();\nfresh(&all);\nall.push(Own);",
    "note(format!(\"{} {:?}\", $U, $R.ok()));",
    "note(vec![$U; 2].len());",
    "assert!($R.is_ok() || $n > 9);",
    "assert_eq!($R.is_ok(), $n > 9 || $B, \"{}\", $U);",
    "trace!(missing.chars().map(other));",
    "debug!(\"{:?}\", noisy($n).good($n).ok());",
    "ensure!($B, $N.some($n).unwrap().size());",
    "if $n % 4 == 0 {\nnote($U\n/ zero().unwrap());\n}",
    "$A $N.later($n).await;",
    "$A $N.tried($n).await;",
    "$A $N.saved().await;",
    "let _ = noisy($n).later($n);",
    "let _ = std::future::ready(()).await;",
];

pub struct Generator {
    pub random: Rng,
    pub is_async: bool,
    pub numbers: u32,
}

impl Generator {
    /// Statements and then a `u32`, on lines of their own.
    pub fn body(&mut self) -> String {
        self.fill("$S\n$S\n$S\n$S\n$U", 4)
    }

    fn fill(&mut self, template: &str, depth: usize) -> String {
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let (hole, rest) = part.split_at(1);
            let all = match hole {
                "N" => NOISY,
                "R" => RESULT,
                "U" => NUMBER,
                "B" => BOOL,
                "A" => ATTRIBUTE,
                "S" => STATEMENT,
                _ => &[],
            };
            // The first template of each kind ends the recursion.
            let fitting = all.iter().filter(|it| self.is_async || !it.contains(".await"));
            let fitting: Vec<_> = fitting.take(if depth == 0 { 1 } else { all.len() }).collect();
            self.numbers += 1;
            text += &match self.random.choice(fitting) {
                Some(template) => self.fill(template, depth.saturating_sub(1)),
                None => self.numbers.to_string(),
            };
            text += rest;
        }
        text
    }
}
