//! Finds the command's program, and explains why one cannot be started.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
use rustix::io::Errno;

use crate::error::{Error, Kind, Result};
use crate::text;

fn is_path(program: &OsStr) -> bool {
    program.as_bytes().contains(&b'/')
}

fn is_executable(path: &Path) -> bool {
    path.is_file() && access(path, Access::EXEC_OK).is_ok()
}

/// A name with a slash is a path from `directory`; any other is looked for on the PATH.
pub fn locate(program: &OsStr, directory: &Path) -> Result<PathBuf> {
    let beside: PathBuf = directory.join(program).components().collect();
    let found = if is_path(program) {
        Some(beside.clone()).filter(|path| is_executable(path))
    } else {
        let folders = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
        std::env::split_paths(&folders)
            .map(|folder| directory.join(folder).join(program))
            .find(|path| is_executable(path))
    };
    found.ok_or_else(|| {
        let name = program.to_string_lossy();
        let cause = match (is_path(program), beside.is_file()) {
            (true, true) => format!("it is not executable; try chmod +x {}", beside.display()),
            (false, true) => {
                format!("it is not on the PATH; for the file beside the study, write \"./{name}\"")
            }
            _ if name.contains(' ') => {
                "no such program was found; give each argument as an item of its own".into()
            }
            (true, false) => format!("the file {} was not found", beside.display()),
            (false, false) => "it was not found on the PATH".into(),
        };
        cannot_run(program, &cause)
    })
}

/// For a program that was located, and still did not start.
pub fn did_not_start(program: &OsStr, error: &io::Error) -> Error {
    let hint = match Errno::from_io_error(error) {
        Some(Errno::NOENT) => {
            "; check the interpreter on its #! line, and that its lines do not end in CRLF"
        }
        Some(Errno::NOEXEC) => "; a script needs a first line such as #!/bin/sh",
        Some(Errno::MFILE) => "; use fewer workers, or raise `ulimit -n`",
        _ => "",
    };
    cannot_run(program, &format!("{error}{hint}"))
}

fn cannot_run(program: &OsStr, cause: &str) -> Error {
    Error::new(
        Kind::Failed,
        format!(
            "cannot run {}: {cause}",
            text::quoted(&program.to_string_lossy())
        ),
    )
}
