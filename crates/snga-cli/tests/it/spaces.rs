//! What a study file can say about its space, seen in the commands that are run.

use crate::project::Project;

/// The arguments of every evaluation, each in brackets, in the order they ran.
fn commands(arguments: &str, space: &str) -> Vec<String> {
    let script = r#"for a; do printf '[%s]' "$a"; done >> calls; echo >> calls; echo 1"#;
    let project = Project::shell(script, arguments, &format!("budget = 100\n{space}"));
    project.snga("run").ok();
    project.lines("calls")
}

#[track_caller]
fn assert_space(arguments: &str, space: &str, expected: &[&str]) {
    let (mut commands, mut expected) = (commands(arguments, space), expected.to_vec());
    commands.sort();
    expected.sort();
    assert_eq!(commands, expected);
}

#[test]
fn choices_keep_their_spelling() {
    let space = "[parameters]\n'a.b' = [true, -1, 0x10, 1_000, 2.0, 0.25, '007']";
    assert_space(
        "'{a.b}'",
        space,
        &[
            "[true]", "[-1]", "[16]", "[1000]", "[2.0]", "[0.25]", "[007]",
        ],
    );
}

#[test]
fn the_arguments_of_an_inactive_parameter_are_left_out() {
    let space = "[parameters]\nmode = ['a', 'b', 'c']\nn = { choices = [1, 2], condition = { mode = ['b', 'c'] } }\n\
                 [[forbid]]\nmode = 'c'\nn = 2";
    let expected = [
        "[a]",
        "[b][-n1][--n][1]",
        "[b][-n2][--n][2]",
        "[c][-n1][--n][1]",
    ];
    assert_space("'{mode}', '-n{n}', ['--n', '{n}']", space, &expected);
}

#[test]
fn a_list_of_flags_fills_several_arguments_or_part_of_one() {
    let space = "[flags.f]\nnames = ['a', 'b']\non = '-f{}'\noff = '-fno-{}'\nones = 1";
    assert_space(
        "'{f}', 'X={f}'",
        space,
        &["[-fa][-fno-b][X=-fa -fno-b]", "[-fno-a][-fb][X=-fno-a -fb]"],
    );
    assert_space(
        "'{f}'",
        "[flags.f]\nnames = ['a', 'b']",
        &["", "[a]", "[b]", "[a][b]"],
    );
    let space = "[flags.f]\nnames = ['a', 'b', 'c']\nseparator = ','\nones = [2, 3]";
    assert_space("'{f}'", space, &["[a,b]", "[a,c]", "[b,c]", "[a,b,c]"]);
}

#[test]
fn flags_take_part_in_conditions_and_forbidden_combinations() {
    let space = "parameters.o = [0, 1]\nforbid = [{ a = true, b = [true] }]\n\
                 flags.f = { names = ['a', 'b'], off = '!{}', condition = { o = 1 } }";
    assert_space(
        "'{o}', '{f}'",
        space,
        &["[0]", "[1][!a][!b]", "[1][a][!b]", "[1][!a][b]"],
    );
}

#[test]
fn points_to_try_first_come_first_and_only_once() {
    let space = "parameters.o = [1, 2, 3]\nflags.f.names = ['a', 'b', 'c']\n\
                 [[enqueue]]\no = 3\nf = ['a', 'c']\n[[enqueue]]\no = 2\n[[enqueue]]\no = 1\nb = true";
    let commands = commands("'{o}', '{f}'", space);
    assert_eq!(commands[..3], ["[3][a][c]", "[2]", "[1][b]"]);
    assert_eq!(commands.len(), 24);
}
