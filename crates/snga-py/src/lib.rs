//! `snga._native`: the `snga` crate in plain Python types.
//!
//! The public classes, with their documentation and their checks of types, are in `python/snga`.

mod answer;
mod doubt;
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
        doubt::Doubt,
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
    const STAGGER: f64 = snga::run::Doubt::STAGGER.as_secs_f64();
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
