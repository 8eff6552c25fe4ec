//! The numbers behind a picture, as CSV.

use anyhow::Result;

use crate::trial::Setting;

/// Rows that each begin with the setting that they describe.
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    /// `columns` are those after the setting's.
    pub fn new(columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let setting = [
            "function",
            "dimension",
            "population",
            "noise_variance",
            "algorithm",
            "weights",
            "settings",
        ];
        let mut header = setting.map(String::from).to_vec();
        header.extend(columns.into_iter().map(|column| column.to_string()));
        Self { rows: vec![header] }
    }

    pub fn push(&mut self, setting: Setting, cells: impl IntoIterator<Item = String>) {
        self.rows
            .push(setting.words().into_iter().chain(cells).collect());
    }

    /// Adds the rows of a table with the same columns.
    pub fn append(&mut self, other: Self) {
        self.rows.extend(other.rows.into_iter().skip(1));
    }

    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.rows
            .iter()
            .try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner()?)
    }
}

/// `value` with at most `decimals` decimals.
pub fn number(value: f64, decimals: u32) -> String {
    let unit = f64::from(10_u32.pow(decimals));
    // Adding zero turns −0 into 0.
    ((value * unit).round() / unit + 0.0).to_string()
}
