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
fn connected_groups_are_counted_as_in_closed_form() {
    use crate::model::Topology::{Complete, Path, Ring, Star};
    for (topology, size, count) in [(Complete, 3, 35), (Complete, 6, 7), (Ring, 4, 7), (Path, 3, 5), (Star, 4, 20)] {
        assert_eq!(connected_groups(7, &topology.pairs(7), size).unwrap().len(), count, "{topology:?}");
    }
}
