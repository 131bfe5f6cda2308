//! The generators that the field has: PyPSA's tables, piecewise-linear costs and consumers.

use rcdcheck::{CostBuilder, Scenario};
use serde_json::json;

use crate::binary::{Folder, assert_close};
use crate::dispatch_files::{assert_dispatch, assert_noted, assert_refused, solve_case, solve_table};

/// Alone, these two meet at 60 and 40, for a price of 6.4.
pub const PAIR: [(&str, &str); 2] = [("200 0", "2 0 0 3 0.02 4 0"), ("200 0", "2 0 0 3 0.03 4 0")];

/// A case with a demand of 100, and a bus in a row for each unit's `PMAX PMIN` and row of costs.
pub fn case(units: &[(&str, &str)]) -> String {
    let [mut buses, mut generators, mut branches, mut costs] = [const { String::new() }; 4];
    for (bus, (limits, cost)) in (1..).zip(units) {
        buses += &format!("{bus} 2 {} 0 0 0 1 1 0 20 1 1.1 0.9;\n", if bus == 2 { 100 } else { 0 });
        generators += &format!("{bus} 0 0 5 -5 1 100 1 {limits};\n");
        costs += &format!("{cost};\n");
        if bus > 1 {
            branches += &format!("{} {bus} 0 0.2 0 0 0 0 0 0 1 -30 30;\n", bus - 1);
        }
    }
    format!("mpc.bus = [{buses}];\nmpc.gen = [{generators}];\nmpc.branch = [{branches}];\nmpc.gencost = [{costs}];\n")
}

#[test]
fn capacities_shares_and_linear_costs_are_read() {
    for table in [
        "name,c2,c1,p_min_pu,p_max_pu,p_nom\nA,0.02,4,0,1,50\nB,0.03,4,0,1,200",
        "name,c2,c1,p_max_pu,p_nom\nA,0.02,4,0.25,200\nB,0.03,4,,200",
        "name,c2,c1,p_min_pu,p_nom\nA,0.02,4,0,200\nB,0.03,4,0.25,200",
        "name,c2,c1,Capacity (MW)\nA,0.02,4,50\nB,0.03,4,200",
        "name,c2,c1,Pmax,Installed capacity\nA,0.02,4,90,50\nB,0.03,4,200,300",
        "name,c2,c1,Pmax,Installed capacity\nA,0.02,4,50,90\nB,0.03,4,200,300",
        "name,minimizer,curvature,capacity\nA,-100,0.04,50\nB,-100,0.09,200",
        "name,c1,min,max\nA,4,0,50\nB,5,0,200",
        "name,p_nom,marginal_cost\nA,50,4\nB,inf,5",
        "name,bus,p_nom,marginal_cost,marginal_cost_quadratic\nA,1,50,4,0.02\nB,2,200,4,0.03",
        "name,p_nom,marginal_cost_quadratic\nA,50,0.02\nB,200,0.03",
        "unit,node,c2,c1,min,max\nA,1,0.02,4,0,50\nB,1,0.03,4,0,200",
        "name,c2,c1,min,max,\nA,0.02,4,0,50,\nB,0.03,4,0,200,rebuilt",
    ] {
        let solved = solve_table(table, 100).json();
        assert_dispatch(&solved, &[50.0, 50.0]);
        assert_eq!(solved["names"], json!(["A", "B"]), "{table}");
    }
    let dear = solve_table("c2,c1,capacity\n0.02,4,200\n0.03,40,200", 100);
    assert_dispatch(&dear.json(), &[100.0, 0.0]);
    assert_noted(&dear, "`capacity` is taken as an upper limit, and 0 as the lower");
    assert_noted(
        &solve_table("c2,c1,p_min_pu,p_max_pu\n1,4,0,2\n1,4,0,2", 3),
        "`p_max_pu` is taken as the limit itself",
    );
    assert_refused(&solve_table("marginal_cost,p_max_pu\n4,1\n5,1", 1), "is a share of `p_nom`");
    assert_refused(&solve_table("c2,c1,capacity (kW),min (MW)\n1,1,9,0\n1,1,9,0", 1), "mixes kW and MW");
    assert_refused(&solve_table("name,c2,c1,fuel\nA,0,02,4,coal\nB,0,03,4,gas", 1), "is there a decimal comma");
    assert_refused(&solve_table("name,c2,c1,\nA,0,02,4\nB,0,03,4", 1), "is there a decimal comma");
}

#[test]
fn pypsas_columns_mean_what_they_mean_there() {
    let header = "name,p_nom,p_nom_extendable,p_nom_max,p_min_pu,p_max_pu,marginal_cost,capital_cost,efficiency,weight,\
                  active,committable,start_up_cost,p_set,e_sum_max,sign";
    let rows = "Wind,80,True,500,0,0.5,0,900,1,7,True,False,0,0,inf,1\n\
                Gas,100,False,inf,0.1,0.9,30,100,0.4,1,True,False,55,0,inf,1\n\
                Old,100,False,inf,0,1,1,0,0.3,1,False,True,0,0,inf,1\n\
                Coal,60,False,inf,0,1,20,0,0.35,2,True,False,0,0,inf,1";
    let table = format!("{header}\n{rows}");
    let run = solve_table(&table, 100);
    assert_dispatch(&run.json(), &[40.0, 10.0, 50.0]);
    assert_close(&run.json()["cost"], 1300.0, 1e-12);
    for note in
        ["time series", "line 2: extendable capacities are left out", "line 4: skipped", "`weight` is no weight"]
    {
        assert_noted(&run, note);
    }
    for (new, cause) in [
        ("True,55,0,inf,1", "line 3: `committable` is `True`"),
        ("False,55,20,inf,1", "line 3: `p_set` is `20`"),
        ("False,55,0,70,1", "line 3: `e_sum_max` is `70`"),
        ("False,55,0,inf,-1", "line 3: `sign` is `-1`, so this is a load"),
    ] {
        assert_refused(&solve_table(&table.replace("False,55,0,inf,1", new), 100), cause);
    }
    // Load shedding in kW, which is not converted.
    let shed = solve_table("name,p_nom,marginal_cost,sign\nGas,90,30,1\nShed,1e6,0.1,0.001", 100);
    assert_refused(&shed, "line 3: `sign` is `0.001`");
}

#[test]
fn a_column_that_could_change_the_dispatch_is_refused_unless_it_changes_nothing() {
    let table = |heading: &str, cell: &str| {
        solve_table(&format!("Unit,a,b,c,Pmin,Pmax,{heading}\nA,100,4,0.02,0,400,\nB,100,4,0.03,0,400,{cell}"), 100)
    };
    for (heading, cell) in [
        ("Fuel cost", "1.5"),
        ("Fuel Price $/MMBTU", "$2.10"),
        ("HeatRate", "9000"),
        ("VOM", "3"),
        ("marginal_cost", "3"),
        ("k2", "0.1"),
        ("efficiency", "40%"),
        ("Availability", "0.9"),
        ("available", "35"),
        ("scaling", "0"),
        ("controllable", "False"),
        ("Must run", "yes"),
        ("Pmax summer", "30"),
        ("Capacity (MWh)", "30"),
        ("Capacity factor", "0.3"),
    ] {
        let run = table(heading, cell);
        assert_refused(&run, &format!("t.csv: line 3: `{heading}` is `{cell}`, which looks as if it changes"));
        assert_refused(&run, "then remove the column");
    }
    for (heading, cell) in [
        ("Fuel cost", ""),
        ("VOM", "0.0"),
        ("scaling", "1.0"),
        ("controllable", "True"),
        ("Fuel", "coal"),
        ("Country", "NO"),
        ("Start-up cost ($)", "900"),
        ("Min up time", "4"),
        ("Ramp limit", "20"),
        ("max_q_mvar", "50"),
        ("P0", "50"),
        ("type", "base load"),
    ] {
        let run = table(heading, cell);
        assert_dispatch(&run.json(), &[60.0, 40.0]);
        assert_noted(&run, &format!("`{heading}` is ignored"));
    }
    assert_refused(&solve_table("c2,c1,e,f\n1,1,300,0.03\n1,1,0,0", 1), "line 2: `e` is `300`");
    assert_refused(&solve_table("k2,c1,max\n1,1,9\n1,1,9", 1), "line 2: `k2` is `1`");
    assert_dispatch(&solve_table("c2,c1,alpha,beta,gamma\n0.02,4,1,2,3\n0.03,4,3,2,1", 100).json(), &[60.0, 40.0]);
}

#[test]
fn a_load_is_never_taken_for_a_generator() {
    for kind in ["load", "storage"] {
        let costs =
            format!(",element,et,cp1_eur_per_mw,cp2_eur_per_mw2\n0,0,gen,4,0.02\n1,0,sgen,4,0.03\n2,0,{kind},-9,0.01");
        assert_refused(&solve_table(&costs, 100), &format!("t.csv: line 4: `et` is `{kind}`, so this is a load"));
    }
    let table = "Unit type,c2,c1,min,max\nsteam,0.02,4,0,200\nsteam,0.03,4,0,200\nLoad,0.01,9,";
    assert_refused(&solve_table(&format!("{table}0,8"), 100), "line 4: `Unit type` is `Load`");
    let reworded = table.replace("Unit type", "Technology").replace("Load", "flexible demand");
    assert_refused(&solve_table(&format!("{reworded}0,8"), 100), "line 4: `Technology` is `flexible demand`");
    assert_dispatch(&solve_table(&format!("{table}-8,0"), 100).json(), &[64.8, 43.2, -8.0]);
}

#[test]
fn a_case_is_read_as_matpower_reads_it() {
    let plain = case(&PAIR);
    for text in [
        plain.replace(" 4 0;", " 4 0 7;"),
        plain.replace("0.02", "2d-2").replace("0.03", "3D-2"),
        format!(
            "{plain}define_constants;\nz = 4;\nmpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R, BR_X]) / (z^2 / 9);"
        ),
        format!("{plain}mpc.branch(mpc.branch(:, 6) == 0, RATE_A:RATE_C) = 900;\nmpc.bus(2, 12) = 1.05;"),
        format!("{plain}[GEN_BUS, PG, QG] = idx_gen;\nmpc.gen(:, [PG, 3]) = 0;\nmpc.gencost(:, STARTUP) = 0;"),
    ] {
        assert_dispatch(&solve_case(&text).json(), &[60.0, 40.0]);
    }
    assert_noted(&solve_case(&plain.replace(" 4 0;", " 4 0 7;")), "past those that NCOST counts are ignored");
    assert_dispatch(&solve_case(&case(&[PAIR[0], PAIR[1], ("0 0", "2 0 0 0 0 0 0")])).json(), &[60.0, 40.0, 0.0]);
    let pump = solve_case(&case(&[PAIR[0], PAIR[1], ("0 -8", "2 0 0 3 0.01 9 0")]));
    assert_dispatch(&pump.json(), &[64.8, 43.2, -8.0]);
    assert_noted(&pump, "only consumes");
    for code in [
        "mpc.branch(:, [BR_R BR_STATUS]) = 0;",
        "mpc.branch(:, BR_R) = [];",
        "mpc.branch(:, SHIFT:ANGMIN) = 0;",
        "mpc.branch(:, BR_R + 8) = 0;",
        "mpc.branch(:, 3 +8) = 0;",
        "mpc.branch(3) = 0;",
        "mpc.gen(:, 2:9) = 0;",
        "mpc.gen(1, :) = 0;",
        "mpc.bus(:, BR_R) = 0;",
        "mpc.gencost(:, 5) = 0;",
        "QD = 3; mpc.bus(:, QD) = 0;",
        "[QD, x] = deal(3, 1); mpc.bus(:, QD) = 0;",
    ] {
        assert_refused(&solve_case(&format!("{plain}{code}")), "MATLAB code");
    }
}

#[test]
fn islands_are_named_and_only_a_status_of_0_opens_a_branch() {
    let text = case(&[PAIR[0], PAIR[1], PAIR[1]]);
    let with_status = |status: &str| text.replacen("0 1 -30", &format!("0 {status} -30"), 1);
    let islands = "2 islands: bus `1`, with a demand of 0 MW; buses `2`, `3`, with a demand of 100 MW";
    assert_noted(&solve_case(&with_status("0")), islands);
    let run = Folder::new().write("c.m", with_status("-1")).run("bounds c.m --graph branches --format json");
    assert!(run.json()["edges"] == 2 && !run.stderr.contains("islands"), "{run:?}");
    assert!(!solve_case(&text.replace("1 2 0 0 0 0 1", "1 4 0 0 0 0 1")).stderr.contains("islands"));
}

#[test]
fn piecewise_linear_costs_are_solved_alone_and_beside_polynomials() {
    let straight = case(&[("200 0", "1 0 0 2 0 0 200 800"), ("200 0", "1 0 0 2 0 0 200 1000")]);
    assert_dispatch(&solve_case(&straight).json(), &[100.0, 0.0]);

    // The first has the slopes 4 and 7, the second of which goes on past 50. The other's is 0.06·x + 4.
    let folder = Folder::new();
    folder.write("c.m", case(&[("90 0", "1 0 0 3 10 45 30 125 50 265"), PAIR[1]]));
    for (budget, dispatch, price, cost) in [
        (20, [20.0, 0.0], 4.0, 85.0),
        (50, [30.0, 20.0], 5.2, 217.0),
        (120, [70.0, 50.0], 7.0, 680.0),
        (190, [90.0, 100.0], 10.0, 1245.0),
    ] {
        let solved = folder.json(&format!("solve c.m --budget {budget}"));
        assert_dispatch(&solved, &dispatch);
        assert_close(&solved["price"], price, 1e-12);
        assert_close(&solved["cost"], cost, 1e-12);
    }
    assert!(folder.run("solve c.m --budget 30").stdout.contains("one of several that fit"));
    assert!(!folder.run("solve c.m --budget 50").stdout.contains("one of several that fit"));
    assert_refused(&folder.run("bounds c.m"), "c.m: line 9: points: the cost is piecewise linear");

    let bent = |middle: &str| solve_case(&case(&[("200 0", &format!("1 0 0 3 0 0 100 {middle} 300 1000")), PAIR[1]]));
    assert_noted(&bent("333.33334"), "dropped as a rounding error");
    assert_dispatch(&bent("333.33334").json(), &[100.0, 0.0]);
    assert_refused(&bent("333.34"), "the slope falls from 3.3334 to 3.3333 at x = 100");
}

#[test]
fn points_are_a_key_and_a_constructor() {
    let kinked = CostBuilder::points([(0, 0), (60, 240), (100, 600)]).limits(0, 100);
    let costs = [kinked, CostBuilder::coefficients(0, 15, 0).limits(0, 200)];
    let optimum = Scenario::builder().costs(costs).weights([1, 3]).budget(90).solve().unwrap();
    assert_eq!((optimum.solution().minimizer(), optimum.solution().multiplier()), (&[60.0, 10.0][..], &[5.0][..]));

    let solve = |cost: &str| {
        let text = format!("budget = 50\ncosts = [{{count = 2, {cost}}}]");
        Folder::new().write("a.toml", text).run("solve a.toml --format json")
    };
    let tied = solve("points = [[0, 0], [10, 10], [20, 30], [40, 70], [50, 100]]").json();
    assert_dispatch(&tied, &[25.0, 25.0]);
    assert_eq!((&tied["unique"], &tied["price"], &tied["cost"]), (&json!(false), &json!(2.0), &json!(80.0)));
    for (cost, cause) in [
        ("points = [[0, 0]]", "costs[1].points: a piecewise-linear cost needs 2 points"),
        ("points = [[0, 0], [1]]", "costs[1].points[2]: must be a pair"),
        ("points = [[1, 0], [1, 2]]", "x must increase, but 1 follows 1"),
        ("points = [[0, 0], [1, 2], [2, 3]]", "must be convex"),
        ("points = [[0, 0], [1e-300, 1e20]]", "beyond the limit"),
        ("points = [[0, 0], [1, 1]], curvature = 1", "does not go with `points`"),
    ] {
        assert_refused(&solve(cost), cause);
    }
}

/// A table on one line.
pub fn lines(table: &str) -> String {
    table.replace('|', "\n")
}

fn bounds_on(table: &str, flags: &str) -> crate::binary::Run {
    Folder::new().write("t.csv", lines(table)).run(&format!("bounds --agents t.csv {flags} --format json"))
}

#[test]
fn beside_linear_costs_every_column_of_numbers_must_be_known() {
    let solve = |heading: &str| {
        solve_table(&lines(&format!("name,c1,{heading},Pmin,Pmax|A,4,0.02,0,200|B,4.5,0.03,0,200")), 100)
    };
    for heading in ["c2_i", "c2 x 1e-3", "c2*1000", "cq", "q", "q2", "squared", "second order", "Zuschlag ($)", ""] {
        assert_refused(&solve(heading), &format!("line 2: `{heading}` is `0.02`"));
    }
    for heading in ["id", "latitude", "build_year", "Q max", "slack_weight", "Fixed cost ($/kW-yr)", "O&M ($/yr)"] {
        let solved = solve(heading).json();
        assert_dispatch(&solved, &[100.0, 0.0]);
        assert_close(&solved["cost"], 400.0, 1e-12);
    }
    for (table, cause) in [
        ("name,c1,Pmax|A,4,150|B,5,200", "line 2: a linear cost needs a lower limit"),
        ("name,c1,min,max|A,4,0,150|B,5,,200", "line 3: a linear cost needs a lower limit"),
        ("bus0,bus1,p_nom,marginal_cost,efficiency|gas,el,99,4,0.4|coal,el,99,5,0.5", "line 2: `efficiency` is `0.4`"),
        ("name,c1,Capacity (MVA)|A,4,50|B,5,200", "line 2: `Capacity (MVA)` is `50`"),
        ("name,c1,capacity,Fixed cost ($/kW)|A,4,50,9|B,5,200,9", "line 2: `Fixed cost ($/kW)` is `9`"),
    ] {
        assert_refused(&solve_table(&lines(table), 100), cause);
    }
}

#[test]
fn beside_a_class_a_table_of_linear_costs_gives_its_agents() {
    let plain = bounds_on("name,weight|A,1|B,2|C,3", "--kappa 2").json();
    for header in ["p_nom,marginal_cost", "capacity,Variable cost", "cq,c1"] {
        let table = format!("name,weight,{header}|A,1,50,4|B,2,80,5|C,3,20,6");
        let run = bounds_on(&table, "--kappa 2");
        assert_noted(&run, "t.csv: its costs and limits are not used");
        assert_eq!(run.json(), plain);
        let folder = Folder::new();
        folder.write("t.csv", lines(&table)).write("s.toml", "agents = 't.csv'\nalpha = 1\nbeta = 2");
        assert_eq!(Scenario::load(folder.path("s.toml")).unwrap().agents(), 3);
        let claim = "[[claim]]\nid = 'r'\nquantity = 'rate'\nbound = '1'\nover = {agents = 't.csv', kappa = 2}";
        assert_noted(&folder.write("c.toml", claim).run("check --claims c.toml"), "are not used");
    }
    assert_eq!(bounds_on("name,weight,capacity,price|A,1,50,4|B,2,80,5|C,3,20,6", "--kappa 2").json(), plain);
}

#[test]
fn a_share_is_not_taken_for_a_limit_in_mw() {
    for table in [
        "name,c1,Pmax,Pmin|A,4,100,40%|B,5,200,20%",
        "name,c2,c1,Pmin|A,1,4,40%|B,1,5,20%",
        "name,c2,c1,max,capacity|A,1,4,90%,100|B,1,5,80%,200",
        "name,c2,c1,Pmax,p_min_pu|A,1,4,100,0.4|B,1,5,200,0.2",
    ] {
        assert_refused(&solve_table(&lines(table), 100), "a share; write all limits");
    }
    let shares = solve_table(&lines("name,c1,capacity,p_min_pu|A,4,100,40%|B,5,200,20%"), 100);
    assert_dispatch(&shares.json(), &[60.0, 40.0]);
    assert_dispatch(&solve_table(&lines("c2,c1,min,max|1,0,0,30%|1,0,10%,100%"), 1).json(), &[0.3, 0.7]);
}

#[test]
fn a_further_limit_is_refused_only_where_it_could_bind() {
    let table = |heading: &str, cell: u32| format!("c2,c1,min,max,{heading}|0.02,4,0,200,{cell}|0.03,4,0,200,{cell}");
    for heading in ["EcoMax", "EcoMin", "MinGen", "HSL", "LSL", "Pinst", "Net Summer MW", "rating"] {
        assert_refused(&solve_table(&lines(&table(heading, 30)), 100), "looks as if it changes a limit");
        assert_eq!(bounds_on(&table(heading, 30), "").status, 0, "{heading}");
    }
    for (heading, cell) in [("O&M", 900), ("Carbon", 900), ("No. of units", 2), ("Committed", 0), ("Rating (kW)", 900)]
    {
        assert_refused(&solve_table(&lines(&table(heading, cell)), 100), "looks as if it changes");
    }
    for (heading, cell) in [
        ("rating", 200),
        ("EcoMin", 0),
        ("Hot cost", 9),
        ("SU ($)", 9),
        ("HSC ($)", 9),
        ("P (MW)", 9),
        ("slack_weight", 0),
    ] {
        assert_dispatch(&solve_table(&lines(&table(heading, cell)), 100).json(), &[60.0, 40.0]);
    }
    let dear = solve_table(&lines("a,b,c,capacity,min,Cost ($/h)|0.02,40,99,50,,99|0.03,4,99,200,10,799"), 100);
    assert_dispatch(&dear.json(), &[0.0, 100.0]);
    let partly = solve_table(&lines("c2,c1,max,Capacity (MW)|0.02,4,50,|0.03,4,200,200"), 100);
    assert_dispatch(&partly.json(), &[50.0, 50.0]);
}
