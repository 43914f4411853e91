use zap_vectors::Vector;

fn check(json: &str) {
    let vectors: Vec<Vector> = serde_json::from_str(json).unwrap();
    assert!(vectors.iter().filter(|vector| vector.answer.is_some()).count() >= 60);
    for Vector { question, answer } in vectors {
        assert_eq!(question.answer(), answer, "{question:?}");
    }
}

#[test]
fn the_math_answers_as_damm_v2_did() {
    check(include_str!("../damm_v2.json"));
    check(include_str!("../damm_v2_fees.json"));
}

#[test]
fn the_math_answers_as_dlmm_did() {
    check(include_str!("../dlmm.json"));
}

#[test]
fn the_math_answers_as_damm_v1_did() {
    check(include_str!("../damm_v1.json"));
}
