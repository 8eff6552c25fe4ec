//! The modules of the crate import in one direction.

use std::fs;
use std::path::Path;

/// From the bottom up. A module may import from earlier layers only.
const LAYERS: [&[&str]; 11] = [
    &["cause", "digits", "error"],
    &["keywords", "variables"],
    &["results"],
    &["ledger"],
    &["finals", "search", "storage"],
    &["engine"],
    &["optimizer"],
    &["progress", "run", "table"],
    &["import"],
    &["driver"],
    &["shortcuts"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn check(path: &Path, module: &str) {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.for_each(|entry| check(&entry.unwrap().path(), module));
    }
    let source = fs::read_to_string(path).unwrap();
    let code = source
        .lines()
        .take_while(|line| !line.starts_with("#[cfg(") || !line.contains("test"));
    for line in code.filter(|line| !line.trim_start().starts_with("//")) {
        for rest in line.split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            let is_below = layer(used).is_some() && layer(used) < layer(module);
            assert!(used == module || is_below, "{}: {line}", path.display());
        }
    }
}

#[test]
fn no_module_imports_from_its_own_layer_or_above() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in fs::read_dir(source)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module != "lib" {
            assert!(layer(module).is_some(), "`{module}` is in no layer");
            check(&path, module);
        }
    }
}
