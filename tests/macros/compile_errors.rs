/// `TRYBUILD=overwrite cargo test --test macros compile_errors` rewrites the snapshots.
#[test]
fn each_mistake_gets_its_message() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
