//! The steps of replacing a file, which the sync and async atomic files share.

use super::disk::WriteFile;
use crate::os::error::{Name, Step as _};
use crate::os::watch::check_before_end;
use crate::stream::output::Output;
use crate::sys::fs::Journal;
use crate::sys::{self, Access, Draft};
use core::{error::Error, fmt};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A temporary file beside its target. Dropping it removes that file.
#[derive(Debug)]
pub(crate) struct Replacement {
    draft: Draft,
    pub(crate) target: Target,
}

/// The file to be replaced, with symbolic links followed.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    path: PathBuf,
    /// As it was at the start.
    old: Option<Access>,
    pub(crate) name: Name,
}

impl Replacement {
    pub(crate) fn begin(path: &Path) -> io::Result<(Self, File)> {
        let name = Name::of(path);
        let (path, old) = resolve(path).step("replace", &name)?;
        let target = Target { path, old, name };
        // The old file may be a secret, so its replacement is private until it is complete.
        let create = |path: &Path| Draft::create(path, target.old.as_ref());
        let (draft, file) = tempfile::Builder::new()
            .disable_cleanup(true)
            .make_in(target.directory(), create)
            .step("create a temporary file beside", &target.name)?
            .into_file();
        Ok((Self { draft, target }, file))
    }

    pub(crate) fn path(&self) -> &Path {
        self.draft.path()
    }

    /// Replaces the target with what was written to `output`.
    pub(crate) async fn commit<D: WriteFile>(self, mut output: Output<D>) -> io::Result<()> {
        let (file, target) = (output.take_file().await?, self.target.clone());
        let journal = D::call(move || target.prepare(file)).await?;
        check_before_end()?;
        self.publish::<D>(journal).await
    }

    /// Makes the new content durable and closes it, and gives the rights that it has got.
    pub(crate) fn put_by(&mut self, file: File) -> io::Result<Option<Access>> {
        let given = self.target.match_access(&file, None)?;
        self.target.close(file)?;
        self.draft.close();
        Ok(given)
    }

    /// Readies content that was [put by](Self::put_by) with the rights `given` for its rename.
    pub(crate) fn take_up(&self, given: &Option<Access>) -> io::Result<Journal> {
        let reopen = || self.draft.reopen();
        let Target { name, .. } = &self.target;
        if self.target.access().step("read the access rights of", name)? != *given {
            self.target.match_access(&reopen().step("open the new content of", name)?, None)?;
        }
        Journal::open(self.target.directory(), reopen).step("open the directory of", name)
    }

    /// The point of no return.
    pub(crate) async fn publish<D: WriteFile>(self, journal: Journal) -> io::Result<()> {
        let Self { draft, target: Target { path, name, .. } } = self;
        // On another thread, the rename could outlive a dropped future and undo a later commit.
        draft.rename(&path).step("rename the new content to", &name)?;
        let synced = D::call(move || journal.sync(&path)).await;
        let synced = synced.step("sync the directory after replacing", &name);
        synced.map_err(|error| io::Error::new(error.kind(), Unsynced(error)))
    }
}

impl Target {
    fn directory(&self) -> &Path {
        directory_of(&self.path)
    }

    /// Who may use the target now. If it has gone, or is not to be trusted, who could at the start.
    fn access(&self) -> io::Result<Option<Access>> {
        match fs::symlink_metadata(&self.path) {
            Ok(found)
                if found.is_file()
                    && (self.old.is_some() || !sys::fs::is_planted(&found, self.directory())?) =>
            {
                Access::of(&self.path, &found).map(Some)
            }
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Ok(self.old.clone()),
        }
    }

    /// Gives `file` the target's access, if that is not `given`, and then syncs it.
    fn match_access(
        &self,
        file: &File,
        given: Option<&Option<Access>>,
    ) -> io::Result<Option<Access>> {
        let access = self.access().step("read the access rights of", &self.name)?;
        if given != Some(&access) {
            access
                .iter()
                .try_for_each(|access| access.give(file))
                .step("keep the mode of", &self.name)?;
            sys::fs::sync(file).step("sync the new content of", &self.name)?;
        }
        Ok(access)
    }

    /// Makes the new content durable. It opens the directory too, while failing still changes nothing.
    fn prepare(&self, file: File) -> io::Result<Journal> {
        let given = self.match_access(&file, None)?;
        // The sync may have taken long enough for someone to change the rights.
        self.match_access(&file, Some(&given))?;
        let journal = Journal::open(self.directory(), || file.try_clone())
            .step("open the directory of", &self.name);
        self.close(file)?;
        journal
    }

    fn close(&self, file: File) -> io::Result<()> {
        sys::fs::close(file).step("close the new content of", &self.name)
    }
}

/// Marks the one failure that comes after the rename.
#[derive(Debug)]
pub(crate) struct Unsynced(io::Error);

impl fmt::Display for Unsynced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Error for Unsynced {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Follows symbolic links, even to a file that does not exist yet.
fn resolve(path: &Path) -> io::Result<(PathBuf, Option<Access>)> {
    let mut path = path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => {
                if sys::fs::is_planted(&found, directory_of(&path))? {
                    let step = "follow another user's link in a sticky directory,";
                    return Err(Name::of(&path).blame(step, sys::fs::access_denied()));
                }
                let link = fs::read_link(&path)?;
                path.pop();
                path.push(link);
            }
            Ok(found) if found.is_file() => {
                return Access::of(&path, &found).map(|old| (path, Some(old)));
            }
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(_) => return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
            Err(error) if error.kind() == ErrorKind::NotFound && !names_directory(&path) => {
                return Ok((path, None));
            }
            Err(error) => return Err(error),
        }
    }
    Err(sys::fs::too_many_links())
}

fn names_directory(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().last().is_some_and(|&last| path::is_separator(last.into()))
}
