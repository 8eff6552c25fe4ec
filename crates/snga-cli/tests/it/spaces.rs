//! What a study file can say about its space, seen in the commands that are run.

use crate::project::{Project, assert_contains};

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

#[test]
fn a_range_with_steps_is_used_up_within_its_rules() {
    let space = "require = ['n * x < 1']\nforbid = [{ n = 1.0, x = 0.2 }]\n[parameters]\n\
                 n = { int = [1, 6], step = 2 }\n\
                 x = { float = [0.1, 0.3], step = 0.1, condition = 'n < 3 or n == 5' }";
    let expected = ["[1][0.1]", "[1][0.3]", "[3]", "[5][0.1]"];
    assert_space("'{n}', '{x}'", space, &expected);
}

#[test]
fn a_real_is_the_same_number_in_the_command_and_in_every_output() {
    let script = r#"echo "$1 $SNGA_PARAMS" >> calls; echo $1"#;
    let rest = "budget = 40\nseed = 1\nenqueue.x = 0.00123\n\
                parameters.x = { float = [1e-7, 1], log = true }";
    let project = Project::shell(script, "'{x}'", rest);
    project.snga("run --budget 20").ok();
    let best = project.snga("run").ok();
    let (calls, csv) = (project.lines("calls"), project.snga("export").ok());
    assert_eq!(calls[0], r#"0.00123 {"x":0.00123}"#);
    assert_eq!(calls.len(), 40);
    for ((call, row), line) in calls.iter().zip(project.history()).zip(csv.lines().skip(1)) {
        let (argument, params) = call.split_once(' ').unwrap();
        assert_eq!(
            argument,
            format!("{:?}", row["params"]["x"].as_f64().unwrap())
        );
        assert_eq!(params.parse::<serde_json::Value>().unwrap(), row["params"]);
        assert_eq!(line.split(',').nth(3), Some(argument), "{line}");
    }
    let value = project.json("best --json")["value"].as_f64().unwrap();
    assert_contains(&best, &[&format!("x = {value:?}\n")]);
}

#[test]
fn an_optional_parameter_or_flag_may_be_left_out() {
    let space = "[parameters]\nkept = ['']\ng = { choices = ['', '-g'], optional = true }\n\
                 j = { choices = [4], optional = true }\n[[forbid]]\ng = ''\nj = 4";
    let expected = ["[]", "[][-g]", "[][-g][-j][4]"];
    assert_space("'{kept}', '{g}', ['-j', '{j}']", space, &expected);

    let space = "flags.f = { names = ['a', 'b'], off = '!{}', optional = true }\n\
                 enqueue = [{ f = ['a'] }, { b = false }]";
    let commands = commands("'{f}'", space);
    assert_eq!(commands[..2], ["[a]", "[!b]"]);
    assert_eq!(std::collections::BTreeSet::from_iter(commands).len(), 9);
}

#[test]
fn the_best_parameters_can_be_pasted_under_enqueue() {
    let rest = "budget = 54\nparameters.g = { choices = [1], optional = true }\n\
                flags.f = { names = ['a', 'b', 'c'], off = '!{}', optional = true }\n";
    let project = Project::shell(r#"[ "$*" = 'a !c' ]; echo $?"#, "'{g}', '{f}'", rest);
    let best = project.snga("run").ok();
    let pasted = best.split("\n\n").nth(1).unwrap();
    project.edit(rest, &format!("{rest}[[enqueue]]\n{pasted}"));
    assert_contains(&project.snga("check").ok(), &["measure.sh a '!c'\n"]);
}
