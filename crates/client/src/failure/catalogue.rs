//! Errors' names and what to do about them. The TypeScript client is generated from the same files.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::{Pubkey, Zap};

static OUTSIDE: LazyLock<Outside> = LazyLock::new(|| parse(include_str!("../../../../idls/errors.json")));
static OWN: LazyLock<Idl> = LazyLock::new(|| parse(include_str!("../../../../idls/zap.json")));
static ADVICE: LazyLock<Advice> = LazyLock::new(|| parse(include_str!("advice.json")));

const FIRST_ANCHOR_PROGRAM_ERROR: u32 = 6_000;

#[derive(Deserialize)]
struct Outside {
    anchor: HashMap<u32, String>,
    programs: HashMap<String, Program>,
}

#[derive(Deserialize)]
struct Program {
    name: String,
    first: u32,
    errors: Vec<String>,
}

#[derive(Deserialize)]
struct Idl {
    errors: Vec<IdlError>,
}

#[derive(Deserialize)]
struct IdlError {
    code: u32,
    name: String,
    msg: String,
}

#[derive(Deserialize)]
struct Advice {
    aliases: HashMap<String, String>,
    otherwise: String,
    known: Vec<Known>,
}

#[derive(Deserialize)]
struct Known {
    codes: Vec<String>,
    cause: String,
    advice: String,
}

fn parse<T: Deserialize<'static>>(text: &'static str) -> T {
    serde_json::from_str(text).expect("a file that is compiled in, and tested")
}

pub fn program_name(zap: &Zap, program: &Pubkey) -> String {
    match OUTSIDE.programs.get(&program.to_string()) {
        Some(known) => known.name.clone(),
        None if *program == zap.program_id => "Zap".into(),
        None => format!("program {program}"),
    }
}

/// The name of `program`'s error `number`, with its message if it is Zap's.
pub fn look_up(zap: &Zap, program: &Pubkey, number: u32) -> Option<(&'static str, Option<&'static str>)> {
    let anchors = || Some((OUTSIDE.anchor.get(&number)?.as_str(), None));
    if *program == zap.program_id {
        let own = OWN.errors.iter().find(|error| error.code == number);
        return own.map(|error| (error.name.as_str(), Some(error.msg.as_str()))).or_else(anchors);
    }
    let known = OUTSIDE.programs.get(&program.to_string())?;
    match number.checked_sub(known.first) {
        Some(index) => Some((known.errors.get(usize::try_from(index).ok()?)?, None)),
        None => anchors().filter(|_| known.first == FIRST_ANCHOR_PROGRAM_ERROR),
    }
}

pub fn code_of(name: &str) -> &str {
    ADVICE.aliases.get(name).map_or(name, String::as_str)
}

/// The cause, if the code is a known one, and what to do.
pub fn advice(code: &str) -> (Option<&'static str>, &'static str) {
    let known = ADVICE.known.iter().find(|known| known.codes.iter().any(|listed| listed == code));
    known.map_or((None, &ADVICE.otherwise), |known| (Some(&known.cause), &known.advice))
}

/// "InvalidBinId" as "Invalid bin id".
pub fn in_words(name: &str) -> String {
    let mut words = String::new();
    let mut follows_lower_case = false;
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && follows_lower_case {
            words.push(' ');
        }
        words.push(if words.is_empty() { letter } else { letter.to_ascii_lowercase() });
        follows_lower_case = letter.is_ascii_lowercase();
    }
    words
}
