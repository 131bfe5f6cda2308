//! MATPOWER cases and tables of generators, through the binary.

use serde_json::{Value, json};

use crate::binary::{Folder, Run, assert_close};

const VALLEY: &str = include_str!("../../examples/scenarios/valley.m");

/// At a price of 10, (10 − c1)/(2·c2) gives 150, 80 and 20, and the third unit is at its maximum.
const VALLEY_DISPATCH: [f64; 4] = [150.0, 80.0, 50.0, 20.0];
const VALLEY_COST: f64 = 1150.0 + 720.0 + 215.0 + 210.0;

#[track_caller]
pub fn assert_dispatch(solved: &Value, expected: &[f64]) {
    assert_eq!(solved["minimizer"].as_array().unwrap().len(), expected.len(), "{solved}");
    for (agent, output) in expected.iter().enumerate() {
        assert_close(&solved["minimizer"][agent][0], *output, 1e-9);
    }
}

#[track_caller]
pub fn assert_refused(run: &Run, cause: &str) {
    assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause), "{cause}: {run:?}");
}

#[track_caller]
pub fn assert_noted(run: &Run, note: &str) {
    assert!(run.status == 0 && run.stderr.contains(note), "{note}: {run:?}");
}

#[track_caller]
fn valley_with(old: &str, new: &str) -> String {
    assert!(VALLEY.contains(old), "{old}");
    VALLEY.replace(old, new)
}

pub fn solve_case(text: &str) -> Run {
    Folder::new().write("c.m", text).run("solve c.m --format json")
}

pub fn solve_table(text: &str, budget: u32) -> Run {
    Folder::new().write("t.csv", text).run(&format!("solve --agents t.csv --budget {budget} --format json"))
}

#[test]
fn a_case_stands_for_a_scenario_or_a_table() {
    let folder = Folder::new();
    folder.write("in/c.m", VALLEY).write("in/s.toml", "agents = 'c.m'").write("c.txt", VALLEY);
    for line in ["solve in/c.m", "solve --agents in/c.m", "solve in/s.toml", "solve c.txt"] {
        let solved = folder.json(line);
        assert_dispatch(&solved, &VALLEY_DISPATCH);
        assert_close(&solved["cost"], VALLEY_COST, 1e-12);
        assert_eq!(solved["names"], json!(["1", "2", "4", "7"]));
    }
    let run = folder.run("solve in/c.m");
    assert_noted(&run, "c.m: read 4 generators in service, and a demand of 300 MW");
    assert_noted(&run, "c.m: line 22: skipped, as out of service");
    assert_noted(&run, "ignored: losses");
    assert_eq!(rcdcheck::Scenario::load(folder.path("in/c.m")).unwrap().agents(), 4);
    assert_eq!(folder.run("simulate in/c.m --runs 2 --events 10").status, 0);
    assert_refused(&folder.run("solve in/c.m --agents 3"), "a case has its own");
}

#[test]
fn a_budget_replaces_the_demand() {
    let folder = Folder::new();
    folder.write("c.m", VALLEY).write("s.toml", "agents = 'c.m'\nbudget = 355");
    for line in ["solve c.m --budget 355", "solve s.toml"] {
        assert_dispatch(&folder.json(line), &[175.0, 100.0, 50.0, 30.0]);
    }
}

#[test]
fn a_case_reads_the_same_however_it_was_typed() {
    let first_version = VALLEY.replace("mpc.", "").replace("mpc =", "[baseMVA, bus, gen, branch, areas, gencost] =");
    for text in [
        first_version,
        valley_with("mpc", "grid"),
        valley_with("function mpc = valley", ""),
        valley_with(";\n", "\r\n"),
        valley_with("\t0\t", ", 0, "),
        valley_with("\t0.02\t4", " ... the cost; ]\n 2e-2 +4."),
        valley_with("mpc.gen =", "%{\nmpc.gen = [1];\n%}\nmpc.gen ="),
        valley_with("\t110\t", "\t110/sqrt(3)\t"),
        valley_with("80\t-80\t1\t100\t1\t200\t20", "Inf\tNaN\t1\t100\t1\tInf\t-Inf"),
        valley_with("3\t0.02\t4\t100", "4\t0\t0.02\t4\t100"),
        valley_with("2\t0\t0\t3\t0.03\t5\t60", "1\t0\t0\t2\t0\t0\t60\t300"),
        valley_with("8\t30;\n", &format!("8\t30;\n{}", "2 0 0 3 1 1 1;\n".repeat(5))),
        valley_with("mpc.bus = [", "mpc.bus = [9 4 55 0 0 0 1 1 0 110 1 1.1 0.9;"),
        format!("{VALLEY}mpc.bus_name = {{'50% ]'; 'O''Neill'}};\n[PQ, PV] = idx_bus;\nx = mpc.bus';\nend\n"),
    ] {
        let run = solve_case(&text);
        assert_eq!(run.status, 0, "{text}: {run:?}");
        assert_dispatch(&run.json(), &VALLEY_DISPATCH);
        assert_close(&run.json()["cost"], VALLEY_COST, 1e-12);
    }
}

#[test]
fn what_a_case_cannot_say_is_named_with_its_line() {
    let appended = |code: &str| format!("{VALLEY}{code}");
    let altered = "line 45: MATLAB code that computes or alters a case is not supported";
    for (text, cause) in [
        (valley_with("2\t0\t0\t3\t0.02\t4\t100", "1 0 0 3 0 0 100 900 200 1000"), "line 39: points: the slope falls"),
        (valley_with("3\t0.02\t4", "4\t1e-5\t0.02\t4"), "line 39: cubic costs"),
        (valley_with("0.02\t4", "-0.02\t4"), "line 39: the quadratic coefficient is -0.02"),
        (valley_with("0.025\t6", "0,025\t6"), "line 40: NCOST is 3, but `80` follows"),
        (valley_with("\t6\t80;", "\t6;"), "line 40: NCOST is 3, but 2 coefficients follow"),
        (valley_with("\t2\t0\t0\t3\t0.03\t5\t60;\n", ""), "line 38: there are 4 rows of costs for 5 generators"),
        (valley_with("120\t10;", "120\t130;"), "line 20: min = 130 is above max = 120"),
        (valley_with("120\t10;", "120;"), "line 20: has 9 entries, but the row on line 19 has 10"),
        (valley_with("120.5", "NaN"), "line 10: PD: `NaN` is not a finite number"),
        (valley_with("120.5", "121 - 0.5"), "line 7: MATLAB code"),
        (valley_with("\t7\t0\t0\t40", "\t8\t0\t0\t40"), "line 23: GEN_BUS is 8, but there is no such bus"),
        (valley_with("\t6\t1\t60", "\t5\t1\t60"), "line 13: repeats bus 5"),
        (valley_with("mpc.gencost", "mpc.other"), "has no `mpc.gencost`"),
        (valley_with("8\t30;\n];", "8\t30;\n"), "line 38: `[` is never closed"),
        (valley_with("8\t30;\n];", "8\t30;\n] * 2;"), "line 38: MATLAB code"),
        (appended("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;"), altered),
        (appended("mpc.gen(2, :) = [];"), altered),
        (appended("mpc.gencost *= 2;"), altered),
        (appended("mpc = scale_load(2, mpc);"), altered),
        (appended("[mpc, ok] = change(mpc);"), altered),
        (appended("if peak, x = 1; end"), altered),
        (appended("my_changes"), altered),
        (appended("mpc.gen = [];"), "line 45: `mpc.gen` is already defined on line 18"),
    ] {
        assert_refused(&solve_case(&text), &format!("error: c.m: {cause}"));
    }
}

#[test]
fn a_case_cut_short_anywhere_is_refused() {
    let folder = Folder::new();
    for end in 0..VALLEY.rfind(']').unwrap() {
        let error = rcdcheck::Scenario::load(folder.write("c.m", &VALLEY[..end]).path("c.m")).unwrap_err();
        assert_eq!(error.kind(), rcdcheck::ErrorKind::Input);
    }
}

#[test]
fn linear_costs_and_idle_generators_are_solved_and_noted() {
    // The third unit can give nothing. The first is cheapest and gives its 200, and the last its minimum.
    let text = valley_with("3\t0.02\t4\t100", "2\t4\t100\t0")
        .replace("0.025\t6", "0\t6")
        .replace("0.01\t3\t40", "0\t0\t0")
        .replace("1\t50\t0;", "1\t0\t0;");
    let run = solve_case(&text);
    assert_dispatch(&run.json(), &[200.0, 90.0, 0.0, 10.0]);
    assert_close(&run.json()["cost"], 900.0 + 620.0 + 115.0, 1e-12);
    assert_noted(&run, "line 21: a generator with PMIN = PMAX = 0");
    assert_noted(&run, "line 41: a cost whose coefficients are all 0");
    assert_refused(
        &Folder::new().write("c.m", text).run("bounds c.m"),
        "c.m: line 39: coefficients: the cost is linear",
    );
}

#[test]
fn generators_are_named_by_the_case_or_by_their_buses() {
    let named = solve_case(&format!("{VALLEY}mpc.gen_name = {{'A' 'coal'; 'B''s' 'gas'; 'C' ''; 'D' ''; 'E' ''}};"));
    assert_eq!(named.json()["names"], json!(["A", "B's", "C", "E"]));
    let shared = solve_case(&valley_with("\t2\t0\t0\t50", "\t1\t0\t0\t50"));
    assert_eq!(shared.json()["names"], json!(["1-1", "1-2", "4", "7"]));
}

/// Whether a graph on a file's agents is the one with these edges. Unequal weights tell the agents apart.
#[track_caller]
fn assert_graph(folder: &Folder, system: &str, edges: &str) {
    let weights = "--weights 1,2,4,8";
    let found = folder.json(&format!("bounds {system} {weights}"));
    let expected = folder.json(&format!("bounds --kappa 2 {weights} --edges {edges}"));
    for key in ["lambda_2", "lambda_n"] {
        assert_close(&found[key], expected[key].as_f64().unwrap(), 1e-12);
    }
}

#[test]
fn branches_join_generators_with_no_third_between_them() {
    let folder = Folder::new();
    assert_graph(folder.write("c.m", VALLEY), "c.m --graph branches", "1-2,1-3,2-3,3-4");
    assert_graph(&folder, "c.m", "1-2,1-3,1-4,2-3,2-4,3-4");
    folder.write("s.toml", "agents = 'c.m'\ngraph = 'branches'").write("branches/other", "");
    assert_graph(&folder, "s.toml", "1-2,1-3,2-3,3-4");
    folder.write("c.m", valley_with("0\t0\t0\t-360", "0\t0\t1\t-360"));
    assert_graph(&folder, "c.m --graph branches", "1-2,1-3,1-4,2-3,3-4");
    folder.write("c.m", valley_with("\t6\t7\t0.02", "\t6\t5\t0.02"));
    assert_refused(&folder.run("bounds c.m --graph branches"), "link the generators at buses 1 and 7");
    assert_refused(&folder.run("bounds --agents 3 --kappa 2 --graph branches"), "from a MATPOWER case");
}

#[test]
fn a_table_reads_the_same_under_the_usual_headings() {
    let rows = [
        ["Weir", "0.02", "4", "100", "20", "200"],
        ["Quarry", "0.025", "6", "80", "10", ""],
        ["Ridge", "0.01", "3", "40", "-inf", "50"],
        ["Harbour", "0.05", "8", "30", "10", "Inf"],
    ];
    let body: String = rows.iter().map(|row| row.join(",") + "\n").collect();
    for header in [
        "name,c2,c1,c0,min,max",
        "Unit,a,b,c,Pmin,Pmax",
        "Generator,c,b,a,P_min (MW),P_max (MW)",
        "GEN UID,gamma,beta,alpha,PMin MW,PMax MW",
        "Unit No.,a_i [$/MW^2h],b_i [$/MWh],c_i [$/h],Pg min,Pg max",
        "plant name,quadratic cost,linear cost,fixed cost,min output,max output",
        "id,cp2_eur_per_mw2,cp1_eur_per_mw,cp0_eur,min_p_mw,max_p_mw",
    ] {
        let solved = solve_table(&format!("{header}\n{body}"), 300).json();
        assert_dispatch(&solved, &VALLEY_DISPATCH);
        assert_close(&solved["cost"], VALLEY_COST, 1e-12);
        assert_eq!(solved["names"][3], "Harbour", "{header}");
    }
    let run = Folder::new().run("solve --agents @fixtures/dispatch/valley.csv --budget 300 --format json");
    assert_dispatch(&run.json(), &VALLEY_DISPATCH);
    assert_noted(&run, "`c ($/MW²h)` is taken as the quadratic coefficient");
    assert_noted(&run, "line 5: skipped, as out of service");
    assert_noted(&run, "`Fuel` is ignored");
}

#[test]
fn limits_hold_for_a_cost_about_its_minimizer() {
    let table = "name,minimizer,curvature,Pmin,Pmax\nA,0,1,0,100\nB,-80,1,5,100";
    assert_dispatch(&solve_table(table, 40).json(), &[35.0, 5.0]);
    let run = solve_table(&table.replace("1,5,", "1,,"), 40);
    assert_dispatch(&run.json(), &[60.0, -20.0]);
    assert_noted(&run, "line 3: an empty `Pmin` is taken as no limit");
}

#[test]
fn a_column_of_zeros_is_not_taken_for_the_quadratic_one_unless_it_is() {
    for header in ["a,b,c", "c,b,a"] {
        let without_constants = format!("{header},min,max\n0.01,2,0,0,100\n0.03,2,0,0,100");
        assert_dispatch(&solve_table(&without_constants, 80).json(), &[60.0, 20.0]);
        let linear = format!("{header},min,max\n0,2,90,0,50\n0,3,70,0,100");
        assert_dispatch(&solve_table(&linear, 80).json(), &[50.0, 30.0]);
    }
}

#[test]
fn units_settle_which_coefficient_is_quadratic() {
    // The marginal costs 6x + 2 and 8y + 1 meet at 8.5 and 6.5, though the sizes suggest linear costs.
    for header in [
        "a ($/h),b ($/MWh),c ($/MW2h)",
        "c [$],b,a",
        "alpha,beta,gamma ($/(MW)^2/h)",
        "a_eur,b_eur_per_mw,c_eur_per_mw2",
        "a (k$/h),b (k$/MWh),c (k$ MW^-2 h^-1)",
    ] {
        let run = solve_table(&format!("{header},Pmin,Pmax\n0,2,3,0,100\n0,1,4,0,200"), 15);
        assert_noted(&run, "by their units");
        assert_dispatch(&run.json(), &[8.5, 6.5]);
    }
    assert_noted(&solve_table("a ($/h),b ($/h),c ($/h)\n0.01,2,90\n0.02,3,80", 15), "by their sizes");
    assert_noted(&solve_table("c1,c2\n0.01,2\n0.02,3", 15), "`c2` is taken as the quadratic coefficient");
}

#[test]
fn a_scale_in_a_heading_is_refused() {
    for header in [
        "c2 (1e-3),c1,c0,max",
        "c2 (1e-2),c1,c0,max",
        "a (x10^-3),b,c,max",
        "a [10⁻³ $/MW²h],b,c,max",
        "c2,c1,c0 (k$/h),max",
        "c2,c1,c0 ($'000),max",
        "c2,c1 (cents/MWh),c0,max",
        "c2 %,c1,c0,max",
        "c2,c1,c0,max (100 MW)",
    ] {
        assert_refused(&solve_table(&format!("{header}\n1,1,99,9\n1,1,99,9"), 5), "has a scale");
    }
    assert_eq!(solve_table("c2 (1/MW),c1 (2019 $/MWh),c0 [1]\n1,1,1\n1,1,1", 5).status, 0);
}

#[test]
fn a_doubtful_table_is_refused_with_its_file_and_line() {
    for (text, cause) in [
        ("a,b,c\n10,200,100\n20,180,40", "line 1: their sizes leave it unclear whether `a` or `c`"),
        ("a,b,c\n0.01,2,500\n3,2,0.01", "line 1: their sizes leave it unclear"),
        ("a,b,c,e,f\n0.01,2,500,300,0.03\n0.02,2,400,200,0.04", "line 2: `e` is not 0"),
        ("c3,c2,c1,c0\n0,1,1,0\n1,1,1,0", "line 3: `c3` is not 0"),
        ("cubic,quadratic,linear\n0,1,1\n1,1,1", "line 3: `cubic` is not 0"),
        ("c1,c2,c3\n0.01,2,0\n0.02,3,0", "line 1: has `c3` but no `c0`"),
        ("c_1,c_2,c_3\n0.01,2,50\n0.02,3,60", "line 1: has `c_3` but no `c0`"),
        ("c1 ($/MW2h),c2 ($/MWh)\n1,1\n1,1", "line 1: `c1 ($/MW2h)` has the unit of a quadratic coefficient"),
        ("a,b ($/MW^2h),c\n1,1,99\n1,1,99", "line 1: `b ($/MW^2h)` has the unit of a quadratic coefficient"),
        ("c2 ($/MW2h),c1 (€/MWh)\n1,1\n1,1", "line 1: mixes USD and EUR"),
        ("c2,c1 ($/MWh),max (kW)\n1,1,9\n1,1,9", "line 1: mixes MW and kW"),
        ("c2,c1,min,pmin\n1,1,0,0\n1,1,0,0", "line 1: column `pmin` repeats an earlier one, `min`"),
        ("name,minimizer,curvature\nA,0,1\nB,1,0", "line 3: `curvature` must be positive"),
        ("weight\n1\n\n-2", "line 4: `weight` must be positive"),
        ("c2,c1\n1,1\n1,1e40", "line 3: `c1`: "),
        ("c2,c1\n1,1\n0,1", "line 3: the quadratic coefficient is 0, and a linear cost needs limits"),
        ("c2,c1,c0\n1,1,1\n1,,1", "line 3: has no `c1`"),
        ("c2,c1,min,max\n1,1,0,9\n1,1,9,0", "line 3: min = 9 is above"),
        ("c2,c1,status\n1,1,on\n1,1,soon", "line 3: `status` is `soon`"),
        ("c2,c1,status\n1,1,on\n1,1,off", "at least 2 units must be in service"),
        ("c2,c1,bus\n1,1,4\n1,1,", "line 3: has no bus"),
        (
            "minimizer_1,minimizer_2,hessian_1_1,hessian_1_2,hessian_2_2\n0,0,1,0,1\n0,0,1,2,1",
            "line 3: hessian: must be positive definite",
        ),
    ] {
        assert_refused(&solve_table(text, 5), &format!("error: t.csv: {cause}"));
    }
    let folder = Folder::new();
    folder.write("t.csv", "minimizer,curvature\n\n0,1\n0,5").write("s.toml", "agents = 't.csv'\nbeta = 2");
    for command in ["solve", "bounds"] {
        assert_refused(&folder.run(&format!("{command} s.toml")), "t.csv: line 4: curvature: is outside the class");
    }
}

#[test]
fn costs_that_were_not_understood_are_never_replaced_silently() {
    let folder = Folder::new();
    let simulate = "simulate --agents t.csv --kappa 2 --runs 2 --events 10";
    for header in ["name,a,b,other", "name,k2,k1,k0", "name,slope,$/MWh,x", "name,price,pmin,pmax"] {
        let run = folder.write("t.csv", format!("{header}\nP,1,2,3\nQ,1,2,3")).run(simulate);
        assert_refused(&run, "t.csv: line 1: the costs under");
    }
    folder.write("s.toml", "agents = 't.csv'\ncosts = [{count = 2, minimizer = 0, curvature = 1}]");
    assert_eq!(folder.run("solve s.toml").status, 0, "the scenario has costs of its own");
    folder.write("t.csv", "name,marginal_cost,pmin,pmax\nP,1,2,3\nQ,1,2,3");
    assert_noted(&folder.run("solve s.toml"), "`costs` replaces the costs and limits");
    let run = folder.write("t.csv", "name,kwadratisch,lineair\nP,1,2\nQ,1,2").run(simulate);
    assert_noted(&run, "t.csv: no costs were read, and the numbers under `kwadratisch`, `lineair` play no part");
    assert_eq!(folder.write("t.csv", "name,weight\nP,1\nQ,2").run(simulate).stderr, "");
}

#[test]
fn columns_that_only_resemble_dispatch_data_are_still_ignored() {
    let run = solve_table("unit,status,a,bus,minimizer,curvature\nMW,new,7,,0,1\nMW,old,7,,0,3", 8);
    assert_dispatch(&run.json(), &[6.0, 2.0]);
    assert_eq!((run.json()["names"].clone(), run.stderr.matches("is ignored").count()), (Value::Null, 4));
}

#[test]
fn a_row_that_is_taken_for_a_comment_or_a_title_is_noted() {
    let run = solve_table("Our fleet\nname,c2,c1\nA,1,0\n#2 Boiler,1,0\n\"#3 Boiler\",1,0", 2);
    assert_eq!(run.json()["names"], json!(["A", "#3 Boiler"]));
    assert_noted(&run, "line 1: skipped, as a title");
    assert_noted(&run, "line 4: skipped as a comment");
}

#[test]
fn a_graph_is_matched_by_bus_or_name_and_by_row_only_with_a_note() {
    let folder = Folder::new();
    let system = "--agents t.csv --graph g.csv --kappa 2";
    let path = "1,2\n2,3\n3,4";
    for (table, graph, edges, note) in [
        ("bus\n3\n1\n4\n2", path, "2-4,4-1,1-3", "the agents' buses"),
        ("name,bus\nP,3\nQ,1\nR,4\nS,2", path, "2-4,4-1,1-3", "the agents' buses"),
        ("name,bus\nP,3\nQ,1\nR,4\nS,2", "P,S\nP,Q\nQ,R", "1-4,1-2,2-3", "the agents' names"),
        ("id,bus\n2,3\n1,1\n3,4\n4,2", path, "2-1,1-3,3-4", "could be their buses too"),
        ("name,bus\nP,30\nQ,10\nR,40\nS,20", path, "1-2,2-3,3-4", "in the order of their rows"),
        ("id,bus\n10,3\n20,1\n30,4\n40,2", path, "2-4,4-1,1-3", "taken as the agents' buses"),
        ("bus\n30\n10\n40\n20", "1,2\n2,3\n3,4\n4,1", "1-2,2-3,3-4,4-1", "in the order of their rows"),
        ("bus\nNorth\nEast\nSouth\nWest", path, "1-2,2-3,3-4", "in the order of their rows"),
        ("unit\n3\n1\n4\n2", path, "2-4,4-1,1-3", "names, and not to their order"),
        ("unit\nP\nQ\nR\nS", "Q,S\nS,P\nP,R", "2-4,4-1,1-3", "names, and not to their order"),
        ("unit\n14\n11\n13\n12", path, "1-2,2-3,3-4", "in the order of their rows"),
        ("unit\n5\n2\n4\n3", path, "1-2,2-3,3-4", "in the order of their rows"),
        ("unit\n1\n2\n3\n4", "0,1\n1,2\n2,3", "1-2,2-3,3-4", "in the order of their rows"),
        ("unit\nP\nQ\nR\nS", "W,X\nW,Y\nY,Z", "1-2,1-3,3-4", "follow the order of the rows"),
        ("unit\nP\nQ\nR\nS", "Q,S\nS,P\nP,Rr", "1-2,2-3,3-4", "`Rr` in g.csv is no agent's name"),
        ("unit,status\n1,1\n2,0\n3,1\n4,1\n5,1", path, "1-2,2-3,3-4", "count the agents in service"),
        ("id,status\n1,1\n2,0\n3,1\n4,1\n5,1", path, "1-2,2-3,3-4", "count the agents in service"),
        ("status\n1\n0\n1\n1\n1", "1,3\n3,2\n2,5\n5,4", "1-2,2-4,4-3", "count all the rows"),
        ("bus\n3\n1\n1\n2", "1,2\n2,3", "2-3,2-4,3-4,1-4", "several agents"),
        ("bus,status\n5,1\n1,1\n3,0\n4,1\n2,1", "1,2\n2,3\n3,4\n4,5", "2-4,4-3,3-1", "none in service"),
        ("bus,status\n3,1\n3,1\n2,0\n1,1\n9,0\n4,1", "1,2\n2,3\n3,4", "1-2,1-3,2-3,1-4,2-4", "the agents' buses"),
        ("name,status\nP,1\nQ,0\nR,0\nS,1\nT,1\nU,1", "P,Q\nQ,T\nT,S\nS,U", "1-3,3-2,2-4", "none in service"),
        ("name,status\nP,1\nQ,0\nR,1\nS,1\nT,1", "P,Q\nQ,S\nS,R\nR,T", "1-3,3-2,2-4", "none in service"),
    ] {
        folder.write("t.csv", table).write("g.csv", format!("from,to\n{graph}"));
        assert_graph(&folder, system, edges);
        assert_noted(&folder.run(&format!("bounds {system}")), note);
    }
    folder.write("t.csv", "name,bus\nP,North\nQ,South").write("g.csv", "from,to\nNorth,Suoth");
    assert_refused(&folder.run(&format!("bounds {system}")), "`Suoth`");
    // The graph rightly lacks the idle unit, and wrongly lacks another.
    folder.write("t.csv", "name,status\nP,1\nIdle,0\nQ,1\nR,1\nS,1").write("g.csv", "from,to\nP,Q\nQ,R");
    let run = folder.run(&format!("bounds {system}"));
    assert!(run.status == 2 && run.stderr.contains("`S`") && !run.stderr.contains("Idle"), "{run:?}");
    folder.write("t.csv", "name,status\nP,1\nQ,0\nR,1\nS,1").write("g.csv", format!("from,to\n{path}"));
    assert_noted(&folder.run(&format!("bounds {system}")), "count all the rows");
    folder.write("g.csv", format!("from,to\n{path}\n4,5"));
    assert_refused(&folder.run(&format!("bounds {system}")), "do not count the 3 agents");
    folder.write("t.csv", "bus\n1\n1\n2").write("g.csv", "from,to,probability\n1,2,1");
    assert_refused(&folder.run(&format!("bounds {system}")), "probabilities cannot be kept");
}
