use super::content::{Axis, Figure, ReportTable, Series, Style, cell};
use super::*;
use crate::json::json;

const HOSTILE: &str = "=1+1 <script>&\"x\"|[a](b)*`";

fn report(value: f64) -> ReportData {
    let series = Series::new(HOSTILE, 1, Style::Marked, [(1.0, 2.0), (10.0, value), (100.0, f64::NAN)]);
    let section = Section {
        tables: vec![ReportTable::new(
            "gaps",
            HOSTILE,
            &["claim", "gap"],
            vec![vec![json!(HOSTILE), cell(2.0)], vec![json!("prop2"), cell(value)]],
        )],
        figures: vec![Figure::new("plot", HOSTILE, [Axis::log(HOSTILE), Axis::log("y")], vec![series])],
        listings: vec![format!("{HOSTILE}\n{HOSTILE}")],
        ..Section::new("only", "Only", &[HOSTILE])
    };
    ReportData { format_version: 1, title: "Title".to_owned(), sections: vec![section], surprises: (0, 0) }
}

fn file(report: &ReportData, name: &str) -> String {
    report.files().unwrap().into_iter().find(|(found, _)| found == name).unwrap().1
}

#[test]
fn a_users_text_stays_text_in_every_file() {
    let report = report(3.0);
    let svg = file(&report, "figures/plot.svg");
    let parsed = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(parsed.descendants().filter(|node| node.is_text() && node.text().unwrap().trim() == HOSTILE).count(), 3);
    assert!(!file(&report, "index.html").contains("<script"));
    let markdown = file(&report, "README.md");
    assert!(markdown.contains(r#"| =1+1 &#60;script&#62;&#38;"x"\|\[a\](b)\*\` | 2 |"#));
    assert!(markdown.lines().all(|line| !line.contains("<script") || line.starts_with("    ")));
    let csv = file(&report, "figures/plot.csv");
    let rows: Vec<csv::StringRecord> = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes())
        .records()
        .map(|row| row.unwrap())
        .collect();
    assert_eq!(
        (rows.len(), &rows[0][1], &rows[2][0], &rows[2][2]),
        (3, &*format!("'{HOSTILE}"), &*format!("'{HOSTILE}"), "3.0")
    );
}

#[test]
fn a_moved_value_is_named_and_a_last_digit_is_not() {
    let stored = ReportData::from_json(&file(&report(3.0), DATA_FILE)).unwrap();
    assert_eq!(stored.files().unwrap(), report(3.0).files().unwrap());
    assert!(stored.differences(&report(3.0001)).is_empty());
    let moved = stored.differences(&report(3.003));
    assert_eq!((moved.len(), moved[0].as_str()), (2, "report / only / gaps / prop2 / gap: was 3.0, now 3.003"));
    assert!(moved[1].starts_with("report / only / plot / ") && moved[1].ends_with(" / 10.0: was 3.0, now 3.003"));
}

#[test]
fn degenerate_curves_still_draw() {
    for points in [
        vec![],
        vec![(1.0, 0.0)],
        vec![(1.0, 5.0), (2.0, 5.0)],
        vec![(0.0, 1e-300), (1e12, 1e300)],
        vec![(1.0, -1.0), (2.0, 1.0)],
    ] {
        for axis in [Axis::log, Axis::linear] {
            let svg =
                Figure::new("f", "F", [axis("x"), axis("y")], vec![Series::new("s", 0, Style::Dashed, points.clone())])
                    .to_svg()
                    .unwrap();
            assert!(
                roxmltree::Document::parse(&svg).is_ok() && !svg.contains("NaN") && svg.len() < 20_000,
                "{points:?}"
            );
        }
    }
}
