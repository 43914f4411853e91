//! Decimal text to base units and back, with no float in between.

use anyhow::{bail, ensure, Context, Result};

pub fn parse(text: &str, decimals: u8) -> Result<u64> {
    if text.contains(',') {
        bail!(
            "`{text}` is ambiguous: a comma separates thousands in some places and decimals in others. \
             Write it without one, with a point before any decimals"
        );
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{whole}{fraction}");
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    ensure!(is_number, "`{text}` is not an amount. Use digits and at most one point, as in 1500.25");

    let (fraction, decimals) = (fraction.trim_end_matches('0'), usize::from(decimals));
    ensure!(
        fraction.len() <= decimals,
        "`{text}` has {} decimals, and at most {decimals} exist",
        fraction.len()
    );
    format!("0{whole}{fraction:0<decimals$}").parse().ok().with_context(|| format!("`{text}` is too large"))
}

pub fn format(base_units: u64, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    let digits = format!("{base_units:0>width$}", width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    match fraction.trim_end_matches('0') {
        "" => whole.to_string(),
        fraction => format!("{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_exact_in_both_directions() {
        let cases = [
            ("1.5", 9, 1_500_000_000),
            ("0.000001", 6, 1),
            ("7", 0, 7),
            ("18446744073.709551615", 9, u64::MAX),
        ];
        for (text, decimals, base_units) in cases {
            assert_eq!(parse(text, decimals).unwrap(), base_units);
            assert_eq!(format(base_units, decimals), text);
        }
        assert_eq!([".5", "5.", "5.000"].map(|text| parse(text, 1).unwrap()), [5, 50, 50]);
    }

    #[test]
    fn a_refusal_says_why() {
        let cases = [
            ("1,500", "ambiguous"),
            ("1.0000001", "has 7 decimals, and at most 6"),
            ("18446744073709.551616", "too large"),
            ("1e3", "not an amount"),
            ("-1", "not an amount"),
            ("1.2.3", "not an amount"),
            (".", "not an amount"),
        ];
        for (text, reason) in cases {
            assert!(parse(text, 6).unwrap_err().to_string().contains(reason), "{text}");
        }
    }
}
