//! Jupiter instructions through DAMM v2 pools. They need no HTTP API.

use zap::amm::cp_amm;
use zap::amm::route::JUPITER_ID;
use zap::math::Side;
use zap_client::damm_v2::DammV2Pool;
use zap_client::token::Token;
use zap_client::{AccountMeta, Instruction, Pubkey};

use crate::chain::derive;
use crate::Chain;

const DAMM_V2_STEP: u8 = 77;
const AUTHORITY_ID: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Route,
    SharedAccountsRoute,
    RouteV2,
    SharedAccountsRouteV2,
}

pub const KINDS: [Kind; 4] =
    [Kind::Route, Kind::SharedAccountsRoute, Kind::RouteV2, Kind::SharedAccountsRouteV2];

#[derive(Clone, Copy, Debug)]
pub struct JupiterSwap {
    pub kind: Kind,
    pub pool: Pubkey,
    pub owner: Pubkey,
    pub input: Side,
    pub amount_in: u64,
    pub quoted_out: u64,
    pub slippage_bps: u16,
}

impl JupiterSwap {
    /// Also creates Jupiter's own token accounts, for the routes that use them.
    pub fn instruction(&self, chain: &mut Chain) -> Instruction {
        let pool = chain.damm_v2(&self.pool);
        let (from, to) = (pool.tokens[self.input], pool.tokens[self.input.other()]);
        if self.kind.is_shared() {
            chain.fund(&authority(), &from, 0);
            chain.fund(&authority(), &to, 0);
        }
        let Self { kind, owner, amount_in, quoted_out, slippage_bps, input, .. } = *self;
        Route { kind, owner, hops: &[Hop { pool, input }], amount_in, quoted_out, slippage_bps }.instruction()
    }
}

#[derive(Clone, Debug)]
pub struct Hop {
    pub pool: DammV2Pool,
    pub input: Side,
}

/// Each hop swaps all that the one before it paid.
#[derive(Clone, Copy, Debug)]
pub struct Route<'a> {
    pub kind: Kind,
    pub owner: Pubkey,
    pub hops: &'a [Hop],
    pub amount_in: u64,
    pub quoted_out: u64,
    pub slippage_bps: u16,
}

fn authority() -> Pubkey {
    derive(&[b"authority", &[AUTHORITY_ID]], &JUPITER_ID)
}

impl Kind {
    fn is_shared(self) -> bool {
        matches!(self, Self::SharedAccountsRoute | Self::SharedAccountsRouteV2)
    }
}

impl Hop {
    pub fn takes(&self) -> Token {
        self.pool.tokens[self.input]
    }

    pub fn pays(&self) -> Token {
        self.pool.tokens[self.input.other()]
    }
}

impl Route<'_> {
    pub fn instruction(&self) -> Instruction {
        let (from, to) = (self.hops[0].takes(), self.hops[self.hops.len() - 1].pays());
        let authority = authority();
        let read = |key: Pubkey| AccountMeta::new_readonly(key, false);
        let write = |key: Pubkey| AccountMeta::new(key, false);
        let signer = AccountMeta::new_readonly(self.owner, true);
        let (source, destination) = (write(from.account_of(&self.owner)), write(to.account_of(&self.owner)));
        let shared = [write(from.account_of(&authority)), write(to.account_of(&authority))];
        let (mints, programs) =
            (vec![read(from.mint), read(to.mint)], vec![read(from.program), read(to.program)]);
        let (token_program, absent) = (read(anchor_spl::token::ID), || read(JUPITER_ID));
        let through_shared = [
            vec![read(authority), signer.clone(), source.clone()],
            shared.to_vec(),
            vec![destination.clone()],
        ]
        .concat();
        let mut accounts = match self.kind {
            Kind::Route => {
                vec![token_program, signer, source, destination, absent(), read(to.mint), absent()]
            }
            Kind::SharedAccountsRoute => {
                [vec![token_program], through_shared, mints, vec![absent(), absent()]].concat()
            }
            Kind::RouteV2 => [vec![signer, source, destination], mints, programs, vec![absent()]].concat(),
            Kind::SharedAccountsRouteV2 => [through_shared, mints, programs].concat(),
        };
        accounts.extend([read(derive(&[b"__event_authority"], &JUPITER_ID)), read(JUPITER_ID)]);
        for hop in self.hops {
            let step =
                hop.pool.swap(if self.kind.is_shared() { authority } else { self.owner }, hop.input, 0, 0);
            accounts.push(read(cp_amm::ID));
            accounts.extend(step.accounts.into_iter().map(|meta| AccountMeta { is_signer: false, ..meta }));
        }
        Instruction { program_id: JUPITER_ID, accounts, data: self.data() }
    }

    fn data(&self) -> Vec<u8> {
        let amounts = [
            &self.amount_in.to_le_bytes()[..],
            &self.quoted_out.to_le_bytes(),
            &self.slippage_bps.to_le_bytes(),
        ]
        .concat();
        // Step n takes the `whole` of token n to token n + 1. There are no platform fees.
        let count = self.hops.len() as u8;
        let steps = |whole: &[u8]| {
            let steps = (0..count).flat_map(|index| [&[DAMM_V2_STEP], whole, &[index, index + 1]].concat());
            u32::from(count).to_le_bytes().into_iter().chain(steps).collect::<Vec<u8>>()
        };
        let v1 = [&steps(&[100])[..], &amounts, &[0]].concat();
        let v2 = [&amounts[..], &[0; 4], &steps(&10_000_u16.to_le_bytes())].concat();
        let (discriminator, id, body): (u64, &[u8], _) = match self.kind {
            Kind::Route => (0xe517cb977ae3ad2a, &[], v1),
            Kind::SharedAccountsRoute => (0xc1209b3341d69c81, &[AUTHORITY_ID], v1),
            Kind::RouteV2 => (0xbb64facc31c4af14, &[], v2),
            Kind::SharedAccountsRouteV2 => (0xd19853937cfed8e9, &[AUTHORITY_ID], v2),
        };
        [&discriminator.to_be_bytes(), id, &body].concat()
    }
}

/// A `route_v2` of one hop, for the stand-in in tests/programs/charging-route to pay `lamports` to `opened`.
pub fn charging(mut route: Instruction, opened: Pubkey, lamports: u64) -> Instruction {
    let system_program = AccountMeta::new_readonly(anchor_lang::system_program::ID, false);
    route.accounts[0].is_writable = true;
    route.accounts.extend([system_program, AccountMeta::new(opened, false)]);
    route.data.extend(lamports.to_le_bytes());
    route
}
