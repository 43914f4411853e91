//! Runs tests/scenarios. `ZAP_SCENARIO=text` runs only the rows whose names contain it.

use std::collections::BTreeSet;
use std::{env, thread};

use zap_tests::backend;
use zap_tests::scenarios::{recorded, table, Row, Scenario, FILES};

/// For tests that go on from a row of the table.
pub fn row(file: &str, name: &str) -> Row {
    table(file).into_iter().find(|row| row.name == name).expect("no row has that name")
}

/// Each row gets a thread of its name, so that a failure names its row and stops no other.
pub fn run_each(rows: &[Row], run: impl Fn(&Row) + Sync) {
    let wanted = env::var("ZAP_SCENARIO").unwrap_or_default();
    let fails = |row: &&Row| {
        let named = thread::Builder::new().name(row.name.clone());
        thread::scope(|scope| named.spawn_scoped(scope, || run(row)).unwrap().join().is_err())
    };
    let failed = rows.iter().filter(|row| row.name.contains(&wanted)).filter(fails);
    let failed: Vec<&String> = failed.map(|row| &row.name).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

fn run(file: &str, needs_real_binaries: bool) {
    let mut rows = table(file);
    rows.retain(|row| row.needs_real_binaries() == needs_real_binaries);
    assert!(!rows.is_empty());
    run_each(&rows, |row| {
        let figures = Scenario::new(row).run();
        if backend::is_all_real() {
            assert_eq!(Some(&figures), recorded(&row.name), "if these are right, run `fixtures --record`");
        }
    });
}

macro_rules! files {
    ($($file:ident),*) => {
        $(mod $file {
            #[test]
            fn rows_for_any_binaries() {
                super::run(stringify!($file), false);
            }

            #[test]
            #[ignore = "needs the real binaries"]
            fn rows_for_the_real_binaries() {
                super::run(stringify!($file), true);
            }
        })*

        #[test]
        fn every_file_runs_and_no_two_rows_share_a_name() {
            assert_eq!([$(stringify!($file)),*], FILES);
            let mut names = BTreeSet::new();
            for row in FILES.into_iter().flat_map(table) {
                assert!(names.insert(row.name.clone()), "{}", row.name);
            }
        }
    };
}

files!(quotes, wallets, venues, journeys, moves, extensions, states, liquidity, limits, costs, parts);
