//! Rows of text in aligned columns.

use crate::report::Report;

const GAP: usize = 2;

#[derive(Default)]
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        Self(vec![headings.iter().map(ToString::to_string).collect()])
    }

    /// A row's last cell may run over the columns after it.
    pub fn row(&mut self, cells: impl Into<Vec<String>>) {
        self.0.push(cells.into());
    }

    /// People get no headings without rows.
    pub fn add_to(&self, report: &mut Report) {
        if self.0.len() < 2 {
            return;
        }
        let width = |column: usize| {
            let rows = self.0.iter().filter(|row| column + 1 < row.len());
            rows.map(|row| row[column].chars().count() + GAP).max().unwrap_or(0)
        };
        let widths = Vec::from_iter((0..self.0.iter().map(Vec::len).max().unwrap_or(0)).map(width));
        for row in &self.0 {
            let line: String =
                row.iter().zip(&widths).map(|(cell, width)| format!("{cell:<width$}")).collect();
            report.line(line.trim_end());
        }
        report.line("");
    }
}
