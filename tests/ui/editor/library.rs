#![allow(unused)]

use coop::io::{Write, with_writer};
use coop::task::{Threads, each, join, join_all, parallel};
use coop::{coop, runner};
use std::fmt::Display;

pub struct Book { pub title: String, pub pages: u32 }
pub struct Overdue { pub days: u32 }
pub struct Closed { pub until: u8 }
pub struct Branch;

mod desk {
    use super::{Book, Overdue};

    coop::coop! {
        /// Lends books.
        pub effect Loans {
            /// Takes a book out.
            fn /*@ rename 9*/borrow_book(id: u32) -> Book raises Overdue;
            async fn reserve(id: u32) -> Book;
            fn pages_of(id: u32) -> u32 raises Overdue {
                /*@ type borrow_book(id)?. ~ pages*/
                borrow_book(id)?.pages
            }
        }
        pub effect Stock {
            fn /*@ rename 3*/newest() -> &mut Book raises Overdue;
            async fn oldest() -> Option<&Book>;
            fn titles() -> std::slice::Iter<'_, Book>;
        }
        pub effect Shelf<T> { fn take() -> T; }
        pub effect Bell { fn /*@ rename 4*/ring(times: u8); }
    }
}

// The runners see the effects, but not their operations.
mod staff {
    use super::desk::{Bell, Loans, Shelf, Stock};
    use super::{Book, Closed, Overdue};

    coop::runner! {
        pub struct /*@ rename 3*/Clerk { pub name: &'static str } @ Vec<u32> kills Closed {
            impl /*@ definition effect Loans*/Loans {
                fn /*@ definition fn borrow_book(id: u32) -> Book raises Overdue;*/borrow_book(id: u32) -> Book raises Overdue {
                    /*@ type getenv(). ~ push*//*@ type self. ~ name*//*@ type kill Clo ~ Closed*//*@ type gete ~ getenv*/
                    if getenv().contains(&id) { kill Closed { until: 9 } }
                    /*@ type if id. ~ pow*/
                    Book { title: self.name.to_owned(), pages: id }
                }
                async fn reserve(id: u32) -> Book { Book { title: String::new(), pages: id } }
            }
            finally raises Overdue {
                _ @ lent => { /*@ type lent. ~ len*/
                    drop(lent)
                }
                kill closed: Closed => raise super::Overdue { days: closed./*@ definition pub until*/until.into() },
            }
        }

        pub struct Cellar @ Vec<Book> {
            impl Stock {
                fn newest() -> &mut Book raises Overdue { /*@ type getenv(). ~ last_mut*/ getenv().last_mut().ok_or(Overdue { days: 0 })? }
                async fn oldest() -> Option<&Book> { getenv().first() }
                fn titles() -> std::slice::Iter<'_, Book> { getenv().iter() }
            }
        }
        pub struct Stack<T: Clone> @ T { impl Shelf<T> { fn take() -> T { getenv().clone() } } }
        pub struct Porter { forward Bell => |operation| { /*@ type operation. ~ len*/ }; }
    }
}

use desk::{Bell, Loans, Shelf, borrow_book, reserve, ring, take};

struct Reader { limit: u32 }

coop! {
    /// Reads some books.
    user fn read(ids: &[u32]) -> u32 uses /*@ definition effect Loans*//*@ hover Lends books. ~ effect Loans*/Loans raises Overdue {
        let mut pages = 0;
        /*@ type ids. ~ iter*//*@ type pag ~ pages*//*@ type let first = ids.fi ~ first*/
        for id in ids {
            let book = /*@ definition fn borrow_book(id: u32) -> Book raises Overdue;*//*@ rename 9*//*@ hover Takes a book out. ~ fn borrow_book(id: u32) -> Book ~ raises Overdue*/borrow_book(*id)?;
            /*@ type book. ~ title*//*@ type borrow_ ~ borrow_book*//*@ type raise Over ~ Overdue*//*@ type return book. ~ pages*/
            pages += book.pages;
            /*@ type book. ~ title*//*@ type match book. ~ pages*/
            if pages > 900 { raise Overdue { days: 1 } }
            /*@ type book.title. ~ len*/
            println!("{}", borrow_book(book./*@ definition pub pages*/pages)?.title);
        }

        try { /*@ type ids. ~ len*/
            pages + desk::pages_of(0)?
        } with {
            /*@ type raise Over ~ Overdue*//*@ type raise late: Over ~ Overdue*/
            return total => total,
            /*@ type raise late: Overdue => late. ~ days*//*@ type raise Over ~ Overdue*/
            raise late: Overdue if late.days > 1 => late.days,
            raise Overdue => 0,
            /*@ type raise late: Over ~ Overdue*//*@ type raise late: Overdue => late. ~ days*/
        }
    }

    async user fn wait() -> u32 uses Loans {
        let book = /*@ hover async fn reserve(id: u32) -> Book*/reserve(1).await?;
        /*@ type book. ~ pages*//*@ type reserve(2).await?. ~ title*/
        book.pages
    }

    async user fn restock() -> usize uses desk::Stock raises Overdue {
        let book = desk::/*@ hover fn newest() -> &mut Book*/newest()?;
        /*@ type book. ~ pages*//*@ type desk::oldest().await?.unwrap(). ~ title*/
        book.pages += 1;
        desk::titles()?.count()
    }

    user fn shelved<T: Display>() -> String uses Shelf<T>, Shelf<u8> as Branch {
        let small = take::<u8, _>().on(/*@ definition struct Branch*/Branch)?;
        /*@ type small. ~ pow*//*@ type sma ~ small*/
        format!("{small} {}", take::<T, _>()?)
    }

    user fn twice(action: impl user Fn(u8) -> Book uses /*@ rename 7*/Bell) -> u32 uses Bell {
        /*@ type action(1)?. ~ pages*/
        action(1)?.pages + action(2)?.pages
    }

    user fn either(is_number: bool) -> Box<dyn Display> {
        if is_number { return Box::new(1) }
        Box::new("one")
    }

    user fn everyday(id: u32) -> u32 uses Loans {
        let kept = try raises Overdue { borrow_book(id)?.pages };
        /*@ type kept. ~ unwrap_or*//*@ type borrow_book(id). ~ map_err*/
        match borrow_book(id) { Ok(book) => book./*@ definition pub pages*/pages, Err(late) => kept.unwrap_or(late.days) }
    }

    user fn checked(pages: u32) -> u32 raises Overdue {
        macro_rules! bail { ($days:expr) => { return Err(Overdue { days: $days }) }; }
        if pages == 0 { bail!(pages) }
        /*@ type pages. ~ pow*/
        pages
    }

    async user fn later(action: impl async user Fn(u8) -> Book) -> u32 {
        /*@ type action(1).await?. ~ pages*/
        action(1).await?.pages
    }

    async user fn sooner() -> u32 uses Loans {
        later(async user fn(id: u8) -> Book { reserve(id.into()).await? }).await?
    }

    user fn note() uses Write raises std::io::Error {
        coop::io::/*@ definition fn write(*/write(b"note")?
    }

    user fn printed(pages: u32) -> Book { Book { title: String::new(), pages } }
    async user fn ordered(pages: u32) -> Book { printed(pages)? }

    async user fn many() -> u32 uses Write, Threads raises std::io::Error {
        let (first, second) = /*@ hover concurrently*/join(ordered(1), ordered(2)).await?;
        /*@ type second. ~ pages*//*@ type join_all([ordered(1)]).limit(2).await?[0]. ~ pages*/
        let all: Vec<Book> = join_all((0..3).map(|id| ordered(id))).limit(2).await?;
        /*@ type each([ordered(1)]).await?[0]. ~ pages*//*@ type each([printed(1)])?[0]. ~ pages*/
        let some: Vec<Book> = parallel((0..3).map(|id| printed(id))).limit(2)?;
        /*@ type parallel([printed(1)])?[0]. ~ pages*//*@ type with_writer(|out| first)?. ~ pages*/
        match /*@ hover Lends the*/with_writer(|out| 1) { Ok(count) => count, Err(_) => 0 }
    }

    user fn lent() -> u32 uses Write raises std::io::Error {
        use std::io::Write as _;
        /*@ type coop::lend(|runners| runners.perform(printed(1)).unwrap())?. ~ pages*/
        coop::/*@ hover Lends the runners*/lend(|runners| {
            /*@ type runners. ~ perform*//*@ type runners.writer(). ~ write_all*/
            runners.writer().flush()?;
            Ok::<u32, std::io::Error>(runners.perform(printed(1))?.pages)
        })??
    }

    user fn united() -> u32 {
        using coop::Union(staff::Stack::new(), staff::Stack::new() as Branch) @ String::new() run { 1 } finally {
            return one @ title => { /*@ type title. ~ push_str*/ one }
        }
    }

    user fn above(book: Book) -> u32 raises Overdue {
        kernel {
            /*@ type book. ~ pages*/
            user { 1 } with { return one => one }
        } @ 0 finally {
            return one @ _ => {
                /*@ type book. ~ pages*/
                using staff::Stack::new() @ 0 run { one } finally { return one @ _ => one }
            }
        };
        loop {
            /*@ type book. ~ pages*/
            try { (|| return)(); break } with { return () => {} }
        }
        /*@ type book. ~ pages*/
        raise Overdue { days: 1 }
    }

    async user fn certain() -> Result<Book, std::convert::Infallible> uses Loans {
        kernel { return reserve(1).await?.pages } @ 0 finally { return _ @ _ => {} }
        reserve(1).await
    }

    fn ordinary(pages: Option<u32>) -> Option<u32> {
        macro_rules! ensure { ($pages:expr) => { match $pages { Some(it) => it, None => return None } }; }
        macro_rules! bail { () => { break }; }
        loop { bail!() }
        Some(ensure!(pages))
    }

    impl Reader {
        user fn counted(&self) -> usize {
            /*@ type self. ~ limit*/
            kernel {
                /*@ type getenv(). ~ push_str*/
                getenv().push('a')
            } @ String::new() finally {
                return () @ text => { /*@ type text. ~ len*/
                    text.len()
                }
            }
        }
    }
}

fn shown(is_number: bool) -> Box<dyn Display> {
    coop! { if is_number { return Box::new(1) } Box::new("one") }
}

fn stacked(book: Book) -> u32 {
    coop! {
        /*@ type book. ~ pages*/
        using staff::Stack::new() @ 0 run { 1 } finally { return one @ _ => one }
    }
}

fn main() {
    let rung = std::cell::Cell::new(0);
    let bell = runner! { @ u8 { impl Bell { fn ring(times: u8) {
        /*@ type rung. ~ set*//*@ type getenv(). ~ pow*/
        rung.set(times + *getenv())
    } } } };
    let pages = coop! { raises Overdue;
        /*@ type using staff:: ~ Clerk*//*@ type using bel ~ bell*/
        using &bell @ 0 run { ring(1)? }
        using staff::/*@ definition pub struct Clerk*/Clerk { name: "Ada" } @ Vec::new()/*@ type . ~ len*/ run {
            /*@ type rea ~ read*//*@ type using staff::Stack:: ~ new*//*@ type using staff::Porter @ String:: ~ new*/
            /*@ definition user fn read(*//*@ hover Reads some books. ~ user fn read ~ uses Loans*/read(&[1])?
        } override finally {
            /*@ type kill Clo ~ Closed*//*@ type return pages @ lent => lent. ~ len*/
            try return 0 @ lent => { /*@ type lent. ~ clear*/
                let _: &mut _ = lent;
                0
            }
            return pages @ lent => pages + lent.len() as u32,
            _ @ lent => { /*@ type lent. ~ len*/ drop(lent) }
            kill closed: Closed => closed.until.into(),
            /*@ type drop @ lent => lent. ~ clear*/
        }
    };
    /*@ type pages. ~ is_ok*/
    let _ = coop! { using staff::Clerk { name: "" } @ vec![] run { borrow_book(1)?.pages } override finally {
        return pages @ _ => pages, raise Overdue @ _ => 0, kill Closed => 0,
    } };
}

#[coop::scope]
#[allow(dead_code)]
fn shelve(titles: &mut Vec<String>, path: &str) -> std::io::Result<()> {
    let /*@ rename 2*/count = titles.len();
    on_failure!(titles.truncate(count));
    always!(|ending| {
        /*@ type titles. ~ truncate*/
        println!("{:?}", /*@ hover Ending*/ending);
    });
    let list = using!(coop::fs::AtomicFile, coop::fs::AtomicFile::replace(path)?);
    /*@ type list. ~ path*/
    if list.path().is_dir() {
        discard!(return Ok(()));
    }
    Ok(())
}
