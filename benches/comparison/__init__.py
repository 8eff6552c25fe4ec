"""The comparison of snga with other optimisers; `cargo xtask compare` runs it."""
