use snga_space::{Choice, Space, SpaceBuilder, SpaceError};

use crate::{assignment, flag, flags};

#[track_caller]
fn refused(builder: SpaceBuilder, message: &str) {
    let error = builder.build().unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn a_bad_parameter_is_named() {
    refused(Space::builder(), "the space is empty");
    refused(flags(1).parameter("", [1]), "empty name");
    refused(flags(1).parameter("f0", [1]), "`f0` is named twice");
    refused(flags(1).parameter("a", [0; 0]), "`a` has no choices");
    refused(
        flags(1).parameter("a", ["x", "x"]),
        "`a` has the choice \"x\" twice",
    );
    refused(
        flags(1).parameter("a", [0.0, -0.0]),
        "`a` has the choice -0.0 twice",
    );
    refused(flags(1).parameter("a", [f64::NAN]), "`a` has NaN");
}

#[test]
fn a_bad_rule_is_named() {
    refused(
        flags(2).condition("g", "f0", [true]),
        "`g` is not a parameter",
    );
    refused(
        flags(2).condition("f0", "g", [true]),
        "`g` is not a parameter",
    );
    refused(
        flags(2).condition("f0", "f1", [1]),
        "1 is not a choice of `f1`",
    );
    refused(
        flags(2).condition("f0", "f1", [true; 0]),
        "could never hold",
    );
    refused(
        flags(2).forbid([("f0", "true".into())]),
        "\"true\" is not a choice of `f0`",
    );
    refused(
        flags(2).forbid(Vec::<(String, Choice)>::new()),
        "names no parameter",
    );
    refused(flags(2).count(["f0", "f0"], 1..=1), "`f0` is named twice");
    refused(
        flags(1).parameter("a", [1, 2, 3]).count(["a"], 1..=1),
        "`a` is in a count",
    );
    refused(flags(2).count(["f0", "f1"], 3..=4), "between 3 and 4 of 2");
}

#[test]
fn a_cycle_of_conditions_is_spelled_out() {
    refused(
        flags(1).condition("f0", "f0", [true]),
        "`f0` depends on `f0`",
    );
    let chain = [("f0", "f1"), ("f1", "f2"), ("f2", "f1")];
    let builder = chain.into_iter().fold(flags(3), |b, (name, parent)| {
        b.condition(name, parent, [true])
    });
    refused(builder, "cycle: `f1` depends on `f2` depends on `f1`");
}

#[test]
fn a_contradiction_is_found_behind_many_free_choices() {
    let mut builder = flags(200).count((0..200).map(flag), 50..=150);
    for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
        builder = builder.forbid([("f120", a.into()), ("f121", b.into())]);
    }
    refused(builder, "the space has no valid point");
}

#[test]
fn rules_too_hard_to_decide_end_in_an_error() {
    assert!(matches!(
        assignment(4, 3).build(),
        Err(SpaceError::NoValidPoint { .. })
    ));
    assert!(matches!(
        assignment(21, 20).build(),
        Err(SpaceError::TooConstrained { .. })
    ));
}

#[test]
fn sizes_past_the_limits_are_refused_before_they_are_stored() {
    assert!(matches!(
        Space::bits(usize::MAX),
        Err(SpaceError::TooManyVariables { .. })
    ));
    assert!(matches!(
        Space::categorical(&[2, 65_536]),
        Err(SpaceError::TooManyChoices { .. })
    ));
    assert!(matches!(
        Space::categorical(&[60_000; 1000]),
        Err(SpaceError::TooManyChoicesInAll { .. })
    ));
    assert_eq!(
        Space::categorical(&[2, 0]).unwrap_err().parameter(),
        Some("x[1]")
    );
    refused(
        Space::builder().parameter("a", 0..i64::MAX),
        "more than 65535 choices",
    );
    assert_eq!(
        Space::bits(Space::MAX_VARIABLES).unwrap().dimension(),
        Space::MAX_VARIABLES
    );
}

#[test]
fn a_long_chain_of_conditions_needs_no_deep_stack() {
    let chained = (1..20_000).fold(flags(20_000), |b, i| {
        b.condition(flag(i), flag(i - 1), [true])
    });
    let point = chained.build().unwrap().point(&vec![1; 20_000]).unwrap();
    assert!(point.is_active(19_999));
}

#[test]
fn the_order_of_rules_does_not_tell_spaces_apart() {
    let on = |name| [(name, Choice::Bool(true))];
    let space = flags(2).forbid(on("f0")).forbid(on("f1")).build();
    assert_eq!(space, flags(2).forbid(on("f1")).forbid(on("f0")).build());
    assert_ne!(space, flags(2).forbid(on("f1")).build());
}
