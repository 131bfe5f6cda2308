//! The answer of `solve`.

use crate::answer::Optimum;
use crate::answer::line::{Line, number};
use crate::answer::{Answer, table};
use crate::error::excerpt;
use crate::json::json;
use crate::model::Limits;
use crate::model::minimizer::Solution;

impl Answer<Optimum> {
    /// What `solve` says of an optimum.
    pub fn solve(optimum: Optimum) -> Self {
        let solution = optimum.solution();
        let mut answer = solution_table(solution, optimum.names(), &optimum.limits, &optimum.values().0);
        if optimum.is_dispatch {
            if solution.at_limit().len() == solution.minimizer().len() {
                answer.text += "\nEvery agent is at a limit, so other prices may fit too.\n";
            }
            if !optimum.is_unique() {
                answer.text +=
                    "\nAgents with the same linear cost set the price, so other splits among them cost the same.\n";
            }
            answer.add_fields(json!({"unique": optimum.is_unique()}));
        }
        answer.resting_on(optimum)
    }
}

/// A row an agent, with its limits unless there are none, and then the lines.
fn solution_table(solution: &Solution, names: Option<&[String]>, limits: &[Limits], lines: &[Line]) -> Answer {
    let d = solution.multiplier().len();
    let points: Vec<&[f64]> = solution.minimizer().chunks(d).collect();
    let heading: &[&str] = if limits.is_empty() { &["agent", "x*"] } else { &["agent", "x*", "min", "max"] };
    let mut rows = vec![heading.iter().map(|&word| word.to_owned()).collect()];
    for (agent, x) in points.iter().enumerate() {
        let name = names.map_or_else(|| (agent + 1).to_string(), |names| excerpt(&names[agent]));
        let mut row = labelled(name, x);
        if let Some(own) = limits.get(agent) {
            row.extend(limit_cells(*own, x[0]));
        }
        rows.push(row);
    }
    rows.extend([Vec::new(), labelled("λ*".to_owned(), solution.multiplier()), Vec::new()]);
    let numeric: Vec<usize> = (1..d + heading.len() - 1).collect();
    let at_limit: Vec<usize> = solution.at_limit().iter().map(|agent| agent + 1).collect();
    let fields =
        json!({"minimizer": points, "multiplier": solution.multiplier(), "names": names, "at_limit": at_limit});
    let mut answer = Answer::new(table(&rows, &numeric), fields);
    answer.add_lines(&[lines.to_vec()]);
    answer
}

fn labelled(label: String, x: &[f64]) -> Vec<String> {
    [label].into_iter().chain(x.iter().map(|&x| number(x))).collect()
}

fn limit_cells(limits: Limits, x: f64) -> [String; 3] {
    let [min, max] = [limits.min, limits.max].map(|end| if end.is_finite() { number(end) } else { "-".to_owned() });
    let state = match (x == limits.min, x == limits.max) {
        (true, true) => "fixed",
        (true, false) => "at min",
        (false, true) => "at max",
        (false, false) => "",
    };
    [min, max, state.to_owned()]
}
