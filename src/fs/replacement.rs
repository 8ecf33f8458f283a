//! The steps of replacing a file, which the sync and async atomic files share.

use crate::os::close;
use crate::os::error::{Name, Step as _};
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt as _, OpenOptionsExt as _, PermissionsExt as _, fchown};
use std::path::{self, Path, PathBuf};
use tempfile::TempPath;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// The name of a temporary file beside its target. Dropping it removes that file.
#[derive(Debug)]
pub(crate) struct Replacement {
    temporary: TempPath,
    pub(crate) target: Target,
}

/// The file to be replaced, with symbolic links followed.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    path: PathBuf,
    old: Option<Metadata>,
    pub(crate) name: Name,
}

impl Replacement {
    pub(crate) fn begin(path: &Path) -> io::Result<(Self, File)> {
        let name = Name::of(path);
        let (path, old) = resolve(path).step("replace", &name)?;
        let target = Target { path, old, name };
        // The old file may be a secret, so its replacement is private until it is sealed.
        let mode = if target.old.is_some() { 0o600 } else { 0o666 };
        let create =
            |path: &Path| File::options().write(true).create_new(true).mode(mode).open(path);
        let (file, temporary) = tempfile::Builder::new()
            .make_in(target.directory(), create)
            .step("create a temporary file beside", &target.name)?
            .into_parts();
        Ok((Self { temporary, target }, file))
    }

    /// The point of no return. `directory` comes from [`Target::seal`].
    pub(crate) fn rename(self, directory: File) -> io::Result<Renamed> {
        let Target { path, name, .. } = self.target;
        self.temporary.persist(path).step("rename the new content to", &name)?;
        Ok(Renamed { directory, name })
    }
}

impl Target {
    fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// Makes the new content durable. It opens the directory too, while failing still changes nothing.
    pub(crate) fn seal(&self, file: File) -> io::Result<File> {
        if let Some(old) = &self.old {
            inherit(&file, old).step("keep the mode of", &self.name)?;
        }
        file.sync_all().step("sync the new content of", &self.name)?;
        close(file).step("close the new content of", &self.name)?;
        File::open(self.directory()).step("open the directory of", &self.name)
    }
}

/// A replacement that is visible, but may not yet survive a power cut.
pub(crate) struct Renamed {
    directory: File,
    name: Name,
}

impl Renamed {
    pub(crate) fn sync(self) -> io::Result<()> {
        self.directory.sync_all().step("sync the directory after replacing", &self.name)
    }
}

/// Follows symbolic links, even to a file that does not exist yet.
fn resolve(path: &Path) -> io::Result<(PathBuf, Option<Metadata>)> {
    let mut path = path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => {
                let link = fs::read_link(&path)?;
                path.pop();
                path.push(link);
            }
            Ok(found) if found.is_file() => return Ok((path, Some(found))),
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(_) => return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
            Err(error) if error.kind() == ErrorKind::NotFound && !names_directory(&path) => {
                return Ok((path, None));
            }
            Err(error) => return Err(error),
        }
    }
    Err(rustix::io::Errno::LOOP.into())
}

fn names_directory(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

/// Gives `file` the old mode, and the old owner and group where the process may. A set-id bit is
/// kept only with the identity that it grants.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    let mut mode = old.mode() & 0o7777;
    if fchown(file, None, Some(old.gid())).is_err() {
        mode &= !0o2000;
    }
    if fchown(file, Some(old.uid()), None).is_err() {
        mode &= !0o4000;
    }
    file.set_permissions(Permissions::from_mode(mode))
}
