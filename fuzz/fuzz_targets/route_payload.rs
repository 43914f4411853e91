#![no_main]

use zap::amm::route::{Payload, Route, ROUTES};

libfuzzer_sys::fuzz_target!(|input: (u8, u16, u64, &[u8])| {
    let (route, offset, amount, data) = input;
    let program = ROUTES[usize::from(route) % ROUTES.len()].program;
    for use_own_offset in [true, false] {
        let Ok(mut payload) = Payload::new(&program, data.to_vec()) else { return };
        let quoted = payload.quote();
        let written =
            if use_own_offset { payload.rescale(amount) } else { payload.write(offset.into(), amount) };
        if written.is_err() {
            continue;
        }
        assert_eq!(Route::find(&program, payload.data()), Ok(payload.route), "it became another route");
        assert_eq!(payload.data().len(), data.len());
        if use_own_offset {
            let (before, after) = (quoted.unwrap(), payload.quote().unwrap());
            assert_eq!(after.amount_in, amount);
            assert!(
                u128::from(after.amount_out) * u128::from(before.amount_in)
                    <= u128::from(before.amount_out) * u128::from(amount)
            );
        }
    }
});
