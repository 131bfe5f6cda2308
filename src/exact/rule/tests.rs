use super::*;
use crate::number::rational::ratio;
use crate::scenario::Scenario;

fn with_rule(table: &str) -> Result<Scenario> {
    Scenario::from_toml(&format!(
        "agents = 4\nkappa = 9\nstep = 0.1\nmomentum = 0.5\n[rule]\n{}",
        table.replace("; ", "\n")
    ))
}

fn step_of(next_x: &str) -> Vec<Term> {
    with_rule(&format!("next.x = '{next_x}'")).unwrap().update_at(&ratio(4, 1)).unwrap().step
}

#[test]
fn coefficients_are_exact_and_follow_the_usual_precedence() {
    for (next_x, coefficient) in [
        ("x - h * Q(g) / 3", ratio(-1, 30)),
        ("x + Q(-g * 2 / (alpha + β))", ratio(-1, 5)),
        ("x - (sqrt(kappa) - 1)^2 / (sqrt(κ) + 1)² * Q(Q(g))", ratio(-1, 4)),
        ("x + -2^2 * n^-2 * Q(g)", ratio(-1, 4)),
        ("(1 + momentum) * x - momentum * x - Q(g) / beta_group", ratio(-1, 4)),
        ("x - Q(g) - Q(g) + 8 / 4 / 2 * Q(g) + 0 * Q(x)", ratio(-1, 1)),
        ("x - sqrt(2) * Q(g)", ratio(-14_142_135_623_731, 10_000_000_000_000)),
    ] {
        let expected = Term { coefficient, operators: vec![Operator::OnGroup], variable: Variable::Gradient };
        assert_eq!(step_of(next_x), [expected], "{next_x}");
    }
}

#[test]
fn a_bad_rule_is_refused_with_its_key_and_its_cause() {
    let heavy = "memory = ['v']; next.x = 'x + v'";
    for (table, start) in [
        ("next.x = 'x - g * g'", "rule.next.x: is not linear"),
        ("next.x = 'x - Q(g) / x'", "rule.next.x: is not linear"),
        ("next.x = 'x - Q(sqrt(g))'", "rule.next.x: is not linear"),
        ("next.x = 'x - Q(g^2)'", "rule.next.x: is not linear"),
        ("next.x = 'x + 1'", "rule.next.x: is not linear"),
        ("next.x = 'x - h * g'", "rule.next.x: breaks the budget"),
        ("next.x = '0.9 * x - h * Q(g)'", "rule.next.x: breaks the budget"),
        ("next.x = 'x - h * Q(x + g)'", "rule.next.x: does not rest"),
        ("next.x = 'x - Q(g) / (n - 4)'", "rule.next.x: divides by 0"),
        ("next.x = 'x - sqrt(-h) * Q(g)'", "rule.next.x: takes the root"),
        ("next.x = 'x - h^0.5 * Q(g)'", "rule.next.x: an exponent"),
        ("next.x = 'x - (((9^16)^16)^16)^16 * Q(g)'", "rule.next.x: the limit is"),
        ("next.x = 'x - L(L(L(L(g))))'", "rule.next.x: the limit is"),
        ("next.x = 'x - h Q(g)'", "rule.next.x: column 7"),
        ("next.x = 'x - h(Q(g))'", "rule.next.x: column 5: `h` is no function"),
        ("next.x = 'x - Q * g'", "rule.next.x: column 5: `Q` takes one argument"),
        ("next.x = 'x - Q(g, g)'", "rule.next.x: column 5: `Q` takes one argument"),
        ("next.x = 'x - (h < 1) * Q(g)'", "rule.next.x: column 5: this is a condition"),
        ("next.x = 'x'; next.X = 'x'", "rule.next.X: is given twice"),
        (
            "memory = ['ab', 'AB']; next.x = 'x + Ab'; next.ab = '0'; next.AB = '0'",
            "rule.next.x: column 5: unknown name",
        ),
        ("next.x = 'x - h * Q(v)'", "rule.next.x: column 11"),
        (&format!("{heavy}; next.v = 'v - h * g'"), "rule.next.x: breaks the budget"),
        (&format!("{heavy}; next.v = 'x'"), "rule.next.v: does not rest"),
        (&format!("{heavy}; next.v = 'Q(g)'; gradient_at = 'x + Q(v)'"), "rule.gradient_at: cannot use"),
        (&format!("{heavy}; next.v = 'Q(g)'; gradient_at = 'v'"), "rule.gradient_at: breaks"),
        (&format!("{heavy}; next.v = 'Q(g)'; gradient_at = 'x + v / beta_group'"), "rule.gradient_at: cannot use"),
        (heavy, "rule.next.v: is missing"),
        ("memory = ['v', 'w']; next.x = 'x + v'; next.v = 'w'; next.w = 'g'", "rule.next.x: breaks the budget"),
        ("memory = ['h']; next.x = 'x'; next.h = 'h'", "rule.memory: the name `h` is taken"),
        ("next.x = 'x'; next.v = 'x'", "rule.next.v: is neither"),
        ("next.x = 'x'; group = 5", "rule.group: is 5"),
        ("next.x = 'x'; group = 'pair'", "rule.group: must be"),
        ("next.x = 'x'; group = 'block_size'", "block_size: is missing"),
    ] {
        let error = with_rule(table).expect_err(table).to_string();
        assert!(error.starts_with(start), "{table}: {error}");
    }
}

#[test]
fn every_rule_reads_back_from_its_own_text() {
    let own = with_rule("memory = ['v']; group = 3; next.v = 'momentum * v + g'; next.x = 'x - h * Q(v + g)'").unwrap();
    let named = LinearRule::built_in().map(|(_, rule)| {
        let builder = Scenario::builder().agents(4).kappa(2).rule(rule).momentum(0.25).block_size(3);
        builder.budget_probability(0.01).budget_radius(2).build().unwrap()
    });
    for scenario in named.iter().chain([&own]) {
        assert_eq!(Scenario::from_toml(&scenario.to_toml()).unwrap(), *scenario);
    }
    assert!(named[0].rule.is_none() && named[1..].iter().all(|scenario| scenario.rule.is_some()));
    assert!(with_rule("next.x = 'x-h*Q( g )'").unwrap().rule.is_none());
}

#[test]
fn letter_case_counts_only_where_it_tells_two_names_apart() {
    let update = |table: &str| {
        let scenario = with_rule(table).unwrap_or_else(|error| panic!("{table}: {error}"));
        assert_eq!(Scenario::from_toml(&scenario.to_toml()).unwrap(), scenario, "{table}");
        let update = scenario.update_at(&Rational::ONE).unwrap();
        (update.step, update.memory)
    };
    let one = update("memory = ['v']; next.x = 'x + v/3 - h*Q(g)'; next.v = 'v/3 - h*Q(g)'");
    for (declared, key, used) in [("V", "V", "V"), ("V", "v", "V"), ("v", "V", "V"), ("X", "X", "X"), ("G", "g", "G")] {
        let table =
            format!("memory = ['{declared}']; next.x = 'x + {used}/3 - h*Q(g)'; next.{key} = '{used}/3 - h*Q(g)'");
        assert_eq!(update(&table), one, "{table}");
    }
    assert_eq!(update("Memory = ['v']; NEXT.X = 'X + v/3 - H*q(G)'; NEXT.v = 'v/SQRT(Kappa) - h*Q(g)'"), one);
    assert_eq!(
        update("memory = ['v', 'V']; next.x = 'x + v/3 + V'; next.V = 'v/2'; next.v = 'Q(g)'"),
        update("memory = ['v', 'w']; next.x = 'x + v/3 + w'; next.w = 'v/2'; next.v = 'Q(g)'")
    );
}

#[test]
fn only_brackets_signs_and_exponents_count_as_nesting() {
    let nested = |depth: usize| format!("{}x{}", "0+1*(".repeat(depth), ")".repeat(depth));
    assert!(Expression::parse(&nested(63), &[]).is_ok());
    for text in [nested(64), format!("{}x", "-".repeat(64)), format!("{}1", "1^".repeat(64))] {
        assert!(Expression::parse(&text, &[]).unwrap_err().to_string().contains("the limit is 64"), "{text}");
    }
}

#[test]
fn connected_groups_are_counted_as_in_closed_form() {
    use crate::model::Topology::{Complete, Path, Ring, Star};
    for (topology, size, count) in [(Complete, 3, 35), (Complete, 6, 7), (Ring, 4, 7), (Path, 3, 5), (Star, 4, 20)] {
        assert_eq!(connected_groups(7, &topology.pairs(7), size).unwrap().len(), count, "{topology:?}");
    }
}

#[test]
fn zero_is_a_vector_a_radicand_and_an_exponent() {
    let long_sum = format!("x - Q(g){}", " + 0".repeat(100));
    for next_x in ["x - Q(g) + Q(0)", "x - (1 + sqrt(0) + 0^2) * Q(g)", "x - h^0 * Q(g)", &long_sum] {
        assert_eq!(step_of(next_x), step_of("x - Q(g)"), "{next_x}");
    }
}

#[test]
fn a_rule_is_refused_just_past_each_limit() {
    for (admitted, refused, cause) in [
        ("x - h^-16 * Q(g)", "x - h^-17 * Q(g)", "an exponent"),
        ("x - 1e60 * Q(g)", "x - 1.1e60 * Q(g)", "beyond the limit of 1e60"),
        ("x - Q(g)", "x - g", "budget: `g` must be inside"),
    ] {
        assert_eq!(step_of(admitted).len(), 1);
        let error = with_rule(&format!("next.x = '{refused}'")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn too_many_groups_are_refused() {
    let pairs = crate::model::Topology::Complete.pairs(1001);
    assert!(connected_groups(1001, &pairs, 2).unwrap_err().to_string().contains("500000 connected groups of 2"));
}

#[test]
fn a_memory_has_a_plain_name() {
    let names = ["v", "m_2", "2m", "and", "v w", "λ", ""];
    let is_admitted = names.map(|name| expression::check_memory_name(name, &[]).is_ok());
    assert_eq!(is_admitted, [true, true, false, false, false, false, false]);
}

#[test]
fn an_update_knows_its_shape() {
    let heavy = "memory = ['v']; next.v = 'v - Q(g)'; next.x = 'x - Q(g)'";
    // Local, symmetric, with L, and reaching outside the group.
    for (table, shape) in [
        ("next.x = 'x - Q(g) / 2'", [true, true, false, false]),
        ("next.x = 'x - L(g)'", [false, true, true, false]),
        ("next.x = 'x - Q(L(g))'", [false, false, true, false]),
        ("next.x = 'x - L(Q(g))'", [false, false, true, true]),
        (heavy, [false, false, false, false]),
        (&format!("{heavy}; gradient_at = 'x + v'"), [false, false, false, false]),
        (&format!("{heavy}; gradient_at = 'x + L(v)'"), [false, false, true, true]),
    ] {
        let update = with_rule(table).unwrap().update_at(&Rational::ONE).unwrap();
        let found = [update.is_local(), update.is_symmetric(), update.uses_laplacian(), update.reaches_outside()];
        assert_eq!(found, shape, "{table}");
    }
}

#[test]
fn a_memory_gathers_only_the_part_of_a_gradient_that_keeps_the_budget() {
    let update =
        with_rule("memory = ['v']; next.v = 'g'; next.x = 'x - Q(v)'").unwrap().update_at(&Rational::ONE).unwrap();
    let projected = Term { coefficient: Rational::ONE, operators: vec![Operator::OnAll], variable: Variable::Gradient };
    assert_eq!(update.memory, [[projected]]);
}

#[test]
fn each_group_steps_by_its_own_curvature() {
    let gains = |group: &str| -> Vec<Rational> {
        let system = "weights = [2, 3, 1]\nbeta = [5, 18, 3]\ngraph = 'path'\nstep = 1";
        let rule = format!("[rule]\ngroup = '{group}'\nnext.x = 'x - h / beta_group * Q(g)'");
        let meetings = Scenario::from_toml(&format!("{system}\n{rule}")).unwrap().meetings().unwrap();
        meetings.iter().map(|meeting| meeting.update.step[0].coefficient.clone()).collect()
    };
    // Along (3, −2) the curvature is (45 + 72)/13, and along (1, −3) it is (18 + 27)/10.
    assert_eq!(gains("edge"), [ratio(-1, 9), ratio(-2, 9)]);
    assert_eq!(gains("all"), [ratio(-1, 18)]);
}

#[test]
fn all_the_agents_are_one_group_however_many_smaller_ones_there_are() {
    let system = Scenario::from_toml("agents = 1001\nkappa = 2\nrule = 'weighted-gradient'").unwrap();
    assert_eq!(system.groups().unwrap(), [((0..1001).collect(), Rational::ONE)]);
}
