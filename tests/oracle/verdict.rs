//! The bars that a journey is held to.

use crate::measure::Measurement;

const TOLERANCE_BPS: f64 = 10.0;
const TOLERANCE_SHARE: f64 = 0.05;
/// What a position's bins can lose to rounding in one count and not in another.
const ROUNDING_BPS: f64 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub enum Miss {
    Misquoted {
        quoted_bps: f64,
        loss_bps: f64,
    },
    /// The total that the last part reports.
    Misreported {
        reported_bps: f64,
        loss_bps: f64,
    },
    OverLimit {
        loss_bps: f64,
        allowed_bps: f64,
    },
    TradeTookMoreThanSlippage {
        taken_bps: f64,
        slippage_bps: u16,
    },
    UnquotedLamports(i128),
    /// With no one else trading.
    Stopped {
        after_parts: usize,
        code: String,
    },
}

impl Measurement {
    /// How far a quote is from the loss, with or without the fees that the position earned.
    pub fn error_of(&self, quoted_bps: f64) -> f64 {
        quoted_bps - quoted_bps.clamp(self.loss_bps - self.earned_bps, self.loss_bps)
    }

    pub fn check_quote(&self, quoted_bps: f64) -> Option<Miss> {
        self.is_far_from(quoted_bps).then_some(Miss::Misquoted { quoted_bps, loss_bps: self.loss_bps })
    }

    pub fn check_report(&self) -> Option<Miss> {
        let reported_bps = self.parts.last()?.cost_so_far_bps?;
        self.is_far_from(reported_bps).then_some(Miss::Misreported { reported_bps, loss_bps: self.loss_bps })
    }

    fn is_far_from(&self, cost_bps: f64) -> bool {
        self.error_of(cost_bps).abs() > TOLERANCE_BPS.max(self.loss_bps.abs() * TOLERANCE_SHARE)
    }

    pub fn check_limit(&self, limit_bps: u16, slippage_bps: u16) -> Option<Miss> {
        let (loss_bps, allowed_bps) =
            (self.loss_bps - self.earned_bps, f64::from(limit_bps) + f64::from(slippage_bps));
        (loss_bps > allowed_bps).then_some(Miss::OverLimit { loss_bps, allowed_bps })
    }

    /// `self` is the same journey as `undisturbed`, after a stranger's trade. Slippage is a share of what
    /// comes out, which in a stale pool can be more than what goes in.
    pub fn taken_bps(&self, undisturbed: &Self) -> Option<f64> {
        let coming_out = (1.0 - undisturbed.loss_bps / 1e4).max(1.0);
        let taken_bps = (self.loss_bps - self.arbitraged_bps - undisturbed.loss_bps) / coming_out;
        self.stopped_by.is_none().then_some(taken_bps)
    }

    pub fn check_slippage(&self, undisturbed: &Self, slippage_bps: u16) -> Option<Miss> {
        let taken_bps = self.taken_bps(undisturbed)?;
        (taken_bps > f64::from(slippage_bps) + ROUNDING_BPS)
            .then_some(Miss::TradeTookMoreThanSlippage { taken_bps, slippage_bps })
    }

    pub fn check_lamports(&self) -> Option<Miss> {
        (self.unquoted_lamports > 0).then_some(Miss::UnquotedLamports(self.unquoted_lamports))
    }

    pub fn check_completion(&self) -> Option<Miss> {
        self.stopped_by.clone().map(|code| Miss::Stopped { after_parts: self.parts.len(), code })
    }
}

impl Miss {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Misquoted { .. } => "misquoted",
            Self::Misreported { .. } => "misreported",
            Self::OverLimit { .. } => "over the limit",
            Self::TradeTookMoreThanSlippage { .. } => "over the slippage",
            Self::UnquotedLamports(_) => "unquoted lamports",
            Self::Stopped { .. } => "stopped",
        }
    }
}
