//! The `--threads` flag.

use anyhow::{Context, Result};

#[derive(clap::Args)]
pub struct Threads {
    /// How many trials run at once; their results do not depend on it [default: one a core]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build_global()
            .context("cannot start the threads; ask for fewer with --threads")
    }
}
