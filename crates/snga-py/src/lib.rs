//! `snga._native`: the `snga` crate in plain Python types.
//!
//! The public classes, with their documentation and their checks of types, are in `python/snga`.

mod answer;
mod error;
mod history;
mod import;
mod optimizer;
mod run;
mod settings;
mod space;
mod table;
mod text;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::{
        history::History,
        import::Rows,
        optimizer::Optimizer,
        run::Run,
        space::{Point, Space},
        text::{Progress, rounded, with_error},
    };

    #[pymodule_export]
    const MAX_CHOICES: usize = snga::Space::MAX_CHOICES;
    #[pymodule_export]
    const MAX_VARIABLES: usize = snga::Space::MAX_VARIABLES;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
