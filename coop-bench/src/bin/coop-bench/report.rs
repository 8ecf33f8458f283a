//! Choosing rows, and printing them as Markdown.

use anyhow::{Result, ensure};

/// Refuses a filter that would keep none of the rows.
pub fn check_filter(filter: &str, names: &[String]) -> Result<()> {
    ensure!(
        names.iter().any(|name| name.contains(filter)),
        "no row's name contains `{filter}`; the rows are {}",
        names.join(", ")
    );
    Ok(())
}

/// A table whose rows appear as they are measured. With no rows, it prints nothing.
pub struct Table {
    heading: Option<String>,
}

impl Table {
    pub fn new(title: &str, columns: &[&str]) -> Self {
        let (names, rule) = (columns.join(" | "), "---|".repeat(columns.len()));
        Self { heading: Some(format!("\n### {title}\n\n| {names} |\n|{rule}")) }
    }

    pub fn row(&mut self, cells: &[&str]) {
        if let Some(heading) = self.heading.take() {
            println!("{heading}");
        }
        println!("| {} |", cells.join(" | "));
    }

    /// A row that ends with two costs, their ratio, and whether that is within a target.
    pub fn comparison(&mut self, labels: &[&str], costs: [f64; 2], digits: usize, target: f64) {
        let ratio = costs[0] / costs[1];
        let [cost, baseline] = costs.map(|cost| format!("{cost:.digits$}"));
        let (shown, verdict) = (format!("{ratio:.2}"), verdict(ratio, target));
        self.row(&[labels, &[&cost, &baseline, &shown, &verdict]].concat());
    }
}

/// A target, and whether a figure is within it.
pub fn verdict(figure: f64, target: f64) -> String {
    format!("{target}: {}", if figure <= target { "met" } else { "**missed**" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_met_only_at_or_below_it() {
        assert_eq!(verdict(1.05, 1.05), "1.05: met");
        assert_eq!(verdict(1.051, 1.05), "1.05: **missed**");
        assert_eq!(verdict(f64::NAN, 3.0), "3: **missed**");
    }
}
