//! The math, the stand-ins and the SBF build, each held to the real binaries.

use zap_client::Instruction;
use zap_tests::backend::MATH_PROBE_ID;
use zap_tests::recording::{record, recorded, AMMS, RECORDED_POOLS};
use zap_tests::Chain;
use zap_vectors::{Answer, Question, Vector};

fn assert_math_matches_the_binary(amm: usize, pools: u64, at_least: usize) {
    let vectors = record(&Chain::real(), AMMS[amm].1, 1_000..1_000 + pools);
    for Vector { question, answer } in &vectors {
        assert_eq!(question.answer(), *answer, "{question:#?}");
    }
    let answered = vectors.iter().filter(|vector| vector.answer.is_some()).count();
    assert!(answered >= at_least, "only {answered} went through");
}

#[test]
#[ignore = "needs the real binaries"]
fn damm_v2_math_equals_the_binary() {
    assert_math_matches_the_binary(0, 560, 2_700);
}

#[test]
#[ignore = "needs the real binaries"]
fn dlmm_math_equals_the_binary() {
    assert_math_matches_the_binary(1, 120, 480);
}

#[test]
#[ignore = "needs the real binaries"]
fn damm_v1_math_equals_the_binary() {
    assert_math_matches_the_binary(2, 150, 590);
}

#[test]
fn the_damm_v2_stand_in_answers_as_the_binary_did() {
    for (file, recorder) in [AMMS[0], AMMS[3]] {
        assert_eq!(record(&Chain::with_stand_ins(), recorder, 0..RECORDED_POOLS), recorded(file));
    }
}

#[test]
fn the_dlmm_stand_in_answers_as_the_binary_did() {
    let answers = record(&Chain::with_stand_ins(), AMMS[1].1, 0..RECORDED_POOLS);
    let pairs = answers.into_iter().zip(recorded("dlmm"));
    // Its bins can differ from the real ones, and a swap through those is another question.
    let (same, other): (Vec<_>, Vec<_>) = pairs.partition(|(ours, real)| ours.question == real.question);
    assert!(same.len() >= 2 * other.len());
    for (ours, real) in same {
        assert_eq!(ours, real);
    }
}

#[test]
fn the_sbf_build_of_the_math_agrees_with_the_host() {
    let mut chain = Chain::default();
    chain.load(MATH_PROBE_ID, "math_probe");
    let questions: Vec<Question> =
        AMMS.iter().flat_map(|(amm, _)| recorded(amm)).map(|vector| vector.question).collect();
    assert!(questions.iter().filter(|question| question.solution().is_some()).count() > 100);
    for question in questions {
        let outcome = chain.run(&[Instruction::new_with_bytes(
            MATH_PROBE_ID,
            &bincode::serialize(&question).unwrap(),
            vec![],
        )]);
        let on_chain: (Answer, Answer) = bincode::deserialize(&outcome.meta.return_data.data).unwrap();
        assert_eq!(on_chain, (question.answer(), question.solution()), "{question:?}");
    }
}
