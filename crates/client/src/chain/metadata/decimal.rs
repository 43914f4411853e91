//! Decimal text to whole units and back, with no float in between.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AmountError {
    #[error(
        "`{0}` is ambiguous: a comma separates thousands in some places and decimals in others. \
         Write it without one, with a point before any decimals"
    )]
    Ambiguous(String),
    #[error("`{0}` is not an amount. Use digits and at most one point, as in 1500.25")]
    NotANumber(String),
    #[error("`{text}` has {found} decimals, and at most {decimals} exist")]
    TooPrecise { text: String, found: usize, decimals: usize },
    #[error("`{0}` is too large")]
    TooLarge(String),
}

pub fn parse<T: std::str::FromStr>(text: &str, decimals: u8) -> Result<T, AmountError> {
    if text.contains(',') {
        return Err(AmountError::Ambiguous(text.into()));
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(AmountError::NotANumber(text.into()));
    }
    let (fraction, decimals) = (fraction.trim_end_matches('0'), usize::from(decimals));
    if fraction.len() > decimals {
        return Err(AmountError::TooPrecise { text: text.into(), found: fraction.len(), decimals });
    }
    format!("0{whole}{fraction:0<decimals$}").parse().map_err(|_| AmountError::TooLarge(text.into()))
}

pub fn format(units: impl Into<u128>, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    let digits = format!("{:0>width$}", units.into(), width = decimals + 1);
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
            assert_eq!(parse::<u64>(text, decimals).unwrap(), base_units);
            assert_eq!(format(base_units, decimals), text);
        }
        assert_eq!([".5", "5.", "5.000"].map(|text| parse::<u64>(text, 1).unwrap()), [5, 50, 50]);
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
            assert!(parse::<u64>(text, 6).unwrap_err().to_string().contains(reason), "{text}");
        }
    }
}
