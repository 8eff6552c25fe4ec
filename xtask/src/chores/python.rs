//! The project's virtual environment, in `target/venv`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use super::PACKAGE;
use super::system::{self, command, root, run, succeeds};

pub struct Python {
    folder: PathBuf,
}

impl Python {
    /// The environment, with these files of requirements installed. Only the first call, and one
    /// after a file has changed, needs the network.
    pub fn with(requirements: &[&str]) -> Result<Self> {
        let python = Self {
            folder: system::target().join("venv"),
        };
        if !succeeds(&mut python.module("pip --version")) {
            python.create()?;
        }
        for file in requirements {
            let wanted = fs::read(root().join(file)).with_context(|| format!("reading {file}"))?;
            let installed = python.folder.join(file.replace('/', "-"));
            if fs::read(&installed).ok().as_ref() != Some(&wanted) {
                let mut pip = python.module("pip install --quiet --disable-pip-version-check");
                run(pip.args(["--no-compile", "--requirement", file]))?;
                fs::write(installed, wanted)?;
            }
        }
        Ok(python)
    }

    fn create(&self) -> Result<()> {
        let base = base_interpreter()?;
        // Debian and Ubuntu ship this part of the standard library apart.
        if !succeeds(command(&base).args(["-c", "import ensurepip"])) {
            system::install("python3-venv").context("Python's venv module is missing")?;
        }
        run(command(base)
            .args(["-m", "venv", "--clear"])
            .arg(&self.folder))
    }

    /// Builds the extension with a Cargo profile, and makes `import snga` find the checkout.
    pub fn install_package(&self, profile: &str) -> Result<()> {
        let mut maturin = self.module("maturin develop --profile");
        run(maturin.args([profile, "--manifest-path", &format!("{PACKAGE}/Cargo.toml")]))
    }

    pub fn program(&self) -> PathBuf {
        self.folder.join(if cfg!(windows) {
            "Scripts/python.exe"
        } else {
            "bin/python"
        })
    }

    /// `python -m` and these words.
    pub fn module(&self, words: &str) -> Command {
        let mut python = command(self.program());
        python.arg("-m").args(words.split(' '));
        // maturin refuses to guess between two active environments.
        python
            .env("VIRTUAL_ENV", &self.folder)
            .env_remove("CONDA_PREFIX");
        python
            .env("OMP_NUM_THREADS", "1")
            .env("OPENBLAS_NUM_THREADS", "1");
        python
    }
}

fn base_interpreter() -> Result<OsString> {
    let check = "import sys; sys.exit(sys.version_info < (3, 11))";
    let usual = || {
        ["python3", "python3.11", "python"]
            .map(OsString::from)
            .to_vec()
    };
    env::var_os("PYTHON")
        .map_or_else(usual, |named| vec![named])
        .into_iter()
        .find(|python| succeeds(command(python).args(["-c", check])))
        .context("found no Python 3.11 or later; put one on the PATH, or name it in PYTHON")
}
