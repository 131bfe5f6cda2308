//! An `Answer` is what its command prints, and a `Watch` follows and stops the work behind one.

use std::sync::{Arc, Mutex, OnceLock};

use rcdcheck::{
    Answer, Certificate, Claims, ErrorKind, Harness, Input, Quantity, Report, Result, Scenario, Simulation, Watch,
    WorstOptions,
};

use crate::binary::Folder;

const SYSTEM: &str = "agents = 2\nkappa = 2\ndimension = 1\nrule = 'rcd-local'\nupdate_probability = 0.5\n\
    costs = [{minimizer = 1, curvature = 1, limits = [0, 1]}, {minimizer = 0, curvature = 2}]";

#[track_caller]
fn assert_printed_by<E>(answer: &Answer<E>, folder: &Folder, command: &str) {
    let (text, json) = (folder.run(command), folder.run(&format!("{command} --format json")));
    assert_eq!((answer.to_string(), i32::from(answer.exit_status())), (text.stdout, text.status), "{command}");
    assert_eq!(answer.to_json(), json.stdout, "{command}");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&serde_json::to_string(answer).unwrap()).unwrap(),
        json.json()
    );
}

#[test]
fn each_answer_is_its_commands_text_and_json() -> Result<()> {
    let (folder, system) = (Folder::new(), Scenario::from_toml(SYSTEM)?);
    folder.write("s.toml", SYSTEM);
    assert_printed_by(&Answer::solve(system.solve()?), &folder, "solve s.toml");
    assert_printed_by(&Answer::bounds(&system)?, &folder, "bounds s.toml");
    for quantity in [Quantity::Shift, Quantity::Rate, Quantity::Decay, Quantity::SteadyState] {
        let answer = Answer::worst(&system, quantity, WorstOptions::default())?;
        assert_printed_by(&answer, &folder, &format!("worst {} s.toml", quantity.name()));
        assert_eq!(answer.left_out().map(|(key, _)| key).collect::<Vec<&str>>(), ["own_rule", "without_limits"]);

        let written = answer.evidence().certificate().unwrap().to_json();
        folder.write("c.json", &written);
        let verified = Answer::verify(&[("c.json".to_owned(), Certificate::from_json(&written))], true);
        assert_printed_by(&verified, &folder, "verify c.json --explain");
    }
    assert_printed_by(&Answer::simulate(&Simulation::new(&system).runs(4))?, &folder, "simulate s.toml --runs 4");
    assert_printed_by(&Answer::tune(system.tune(Quantity::Decay)?)?, &folder, "tune s.toml --for decay");
    let verdicts = Answer::check(&Harness::new().cases(30).scenario(system), &Claims::of_paper(), &["prop4"])?;
    assert_printed_by(&verdicts, &folder, "check prop4 --cases 30 --scenario s.toml");
    Ok(())
}

#[test]
fn a_watch_sees_the_stages_and_changes_no_result() -> Result<()> {
    let system = Scenario::builder().agents(2).kappa(2).dimension(1).build()?;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let shared = seen.clone();
    let watch = Watch::new(move |stage, share| shared.lock().unwrap().push((stage.to_owned(), share)));
    let ask = || Answer::worst(&system, Quantity::SteadyState, WorstOptions::default());
    assert_eq!(watch.run(ask)?.to_json(), ask()?.to_json());
    let seen = seen.lock().unwrap();
    assert!(seen.iter().all(|(_, share)| (0.0..=1.0).contains(share)));
    assert!(["Lyapunov", "simulating"].iter().all(|word| seen.iter().any(|(stage, _)| stage.contains(word))));
    Ok(())
}

/// Each of these would run for minutes or hours.
#[test]
fn long_work_stops_at_its_first_report() {
    let ring = Scenario::from_toml("agents = 40\nkappa = 5\ngraph = 'ring'").unwrap();
    let works: [&(dyn Fn() -> Result<()> + Sync); 5] = [
        &|| ring.worst_steady_state().map(drop),
        &|| ring.tune(Quantity::SteadyState).map(drop),
        &|| Simulation::new(&ring).events(1_000_000_000).run().map(drop),
        &|| Harness::new().cases(10_000_000).check(&[]).map(drop),
        &|| Report::new(Some(&ring), None).map(drop),
    ];
    for work in works {
        let own = Arc::new(OnceLock::<Watch>::new());
        let shared = own.clone();
        let watch = own.get_or_init(|| Watch::new(move |_, _| shared.get().unwrap().stop()));
        assert_eq!(watch.run(work).unwrap_err().kind(), ErrorKind::Stopped);
    }
}

#[test]
fn a_caller_reads_back_the_edges_and_an_errors_parts() -> Result<()> {
    let path = Scenario::builder().kappa(2).edges([(0, 1), (1, 2)]).probabilities([0.25, 0.75]).build()?;
    assert_eq!(path.edge_list()?, [(0, 1, 0.25), (1, 2, 0.75)]);

    let folder = Folder::new();
    let file = folder.write("bad.toml", "agents = 3\nkappa = 2\nstep = -1").path("bad.toml");
    let error = Input::file(&file).scenario().unwrap_err();
    assert_eq!((error.file(), error.key()), (file.to_str(), Some("step")));
    assert_eq!(error.cause(), "must be positive, but is -1");
    Ok(())
}
