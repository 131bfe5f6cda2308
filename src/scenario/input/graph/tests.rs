use serde_json::{Value, json};

use super::{Edges, parse};
use crate::scenario::input::Notes;

/// The keys and the notes of a file that must load.
#[track_caller]
fn read(text: &str, names: &[&str]) -> (Value, String) {
    let names: Vec<String> = names.iter().map(|name| name.to_string()).collect();
    let mut notes = Notes::default();
    let keys = parse(text, (!names.is_empty()).then_some(&names), &mut notes);
    let keys = keys.unwrap_or_else(|error| panic!("{text}: {error}"));
    (json!(keys), notes.lines().collect::<Vec<String>>().join("\n"))
}

/// Each text gives these keys, and a note that holds its words.
#[track_caller]
fn assert_all(expected: &Value, cases: &[(&str, &str)]) {
    for (text, note) in cases {
        let (keys, notes) = read(text, &[]);
        assert_eq!(&keys, expected, "{text}");
        assert!(notes.contains(note), "{text}: {notes}");
    }
}

fn graphml(keys: &str, body: &str) -> String {
    format!("<graphml>{keys}\n<graph edgedefault='undirected'>\n{body}</graph></graphml>")
}

#[test]
fn an_edge_out_of_service_is_left_out() {
    let nodes = "<node id='1'/><node id='2'/><node id='3'/>";
    let kept = |ends: &str| format!("<edge {ends}><data key='s'>true</data></edge>");
    let by_default = graphml(
        "<key id='s' for='edge' attr.name='in_service'><default>false</default></key>",
        &format!(
            "{nodes}{}{}\n<edge source='1' target='3'/>",
            kept("source='1' target='2'"),
            kept("source='2' target='3'")
        ),
    );
    let texts = [
        "From Bus,To Bus,Status\n1,2,closed\n2,3,closed\n1,3,open",
        "From Bus,To Bus,Line Status\n1,2,In Service\n2,3,on\n1,3,out-of-service",
        "name,bus0,bus1,x,active\nA,1,2,0.1,True\nB,2,3,0.1,True\nC,1,3,0.1,False",
        ",name,from_bus,to_bus,parallel,in_service\n0,,1,2,1,True\n1,,2,3,1,True\n2,,1,3,1,False",
        "source,target,in_service,active\n1,2,1,1\n2,3,1.0,yes\n1,3,1,0",
        "source,target,out_of_service\n1,2,no\n2,3,no\n1,3,yes",
        "# grid\n1 2 {'in_service': True}\n2 3 {}\n1 3 {'in_service': False}",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\nedge [ source 1 target 2 ]\nedge [ source 2 target 3 active 1 ]\n\
         edge [ source 1 target 3 active 0 ] ]",
        &by_default,
    ];
    assert_all(&json!({"edges": [[1, 2], [2, 3]]}), &texts.map(|text| (text, "line 4: left out, as not in service")));

    let roads = "source,target,status\n1,2,open\n2,3,closed";
    assert_all(&json!({"edges": [[1, 2], [2, 3]]}), &[(roads, "the column `status` is ignored")]);
    for value in ["planned", "", "-1"] {
        let text = format!("from_bus,to_bus,status\n1,2,1\n2,3,{value}");
        let error = parse(&text, None, &mut Notes::default()).unwrap_err().to_string();
        assert!(error.contains(&format!("line 3: `status` is `{value}`, which does not say")), "{error}");
    }
}

#[test]
fn a_path_of_three_in_every_spelling() {
    assert_all(
        &json!({"edges": [[1, 2], [2, 3]]}),
        &[
            ("1 2\n2 3", "read as a list of edges: 3 agents and 2 edges"),
            ("1 2\n2 1\n2 3\n3 2", "2 edges are given in both directions, and counted once (lines 2, 4)"),
            ("1 2\n1 2\n2 3", "1 edge is parallel to an earlier one, and counted once (line 2)"),
            ("My net\n\n3\n1 2\n2 3", "lines 1 to 3: skipped as a title"),
            ("3 2\n1 2\n2 3", "line 1: `3 2` is taken for the counts"),
            ("3 3 2\n1 2\n2 3", "line 1: `3 3 2` is taken for the counts"),
            ("1 2\n#3 1\n2 3", "line 2: skipped as a comment"),
            ("u,v\n1,2\n#N/A,1\n2,3", "line 3: skipped as a comment"),
            (",,V1,V2\n1,,1,2\n2,,2,3", "under `V1` and `V2`"),
            ("% made by hand\n1 2\n2 3", "3 agents"),
            ("1 2 1082040961\n2 3 1082155839", "looks like times"),
            ("\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",2,3", "column 1 has no heading"),
            ("\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3", "under `V1` and `V2`"),
            ("\"from\" \"to\"\n\"4\" 1 2\n\"7\" 2 3", "column 1 has no heading"),
            (",0,1\n0,1,2\n1,2,3", "under `0` and `1`"),
            ("Unnamed: 0,left,right\n0,1,2\n1,2,3", "the column `Unnamed: 0` is ignored"),
            ("id,node_a,node_b\n7,1,2\n8,2,3", "the column `id` is ignored"),
            ("id,parent,length\n1,2,5\n2,3,1", "the column `length` is ignored"),
            ("UID,From Bus,To Bus,U,V\nA,1,2,5,6\nB,2,3,7,8", "the columns `UID`, `U`, `V` are ignored"),
            ("name,bus0,bus1\nA,1,2\nB,2,3", "`name` is ignored"),
            ("F_BUS,T_BUS,BR_STATUS\n1,2,1\n1,3,0\n2,3,1", "line 3: left out, as not in service"),
            ("Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,1\n2,3,Undirected,1,,1", "`Type`, `Id`, `Label`"),
            ("0 1 {'p_ij': 0.9}\n1 2 {'p_ij': 0.1}", "the edge attribute `p_ij` is ignored"),
            ("# Nodes: 3 Edges: 4\n# FromNodeId\tToNodeId\n0\t1\n1\t1\n1\t2", "1 self-loop is left out"),
            ("# Nodes: 3 Edges: 5\n0\t1\n1\t2", "promises 5 edges, but it lists 2"),
            ("% sym unweighted\n% 2 3 3\n1 2 \n2\t3", "a KONECT list"),
            ("%%MatrixMarket\n3 3 2\n1 2\n2 3", "Matrix Market"),
            ("%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1\n1 3 0\n2 3 1", "line 4: an entry of 0"),
            ("%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0", "3 agents"),
            ("0,1,0\n1,0,1\n0,1,0", "an adjacency matrix"),
            ("Links\n0 1 0\n0 0 1\n0 0 0", "`Links` is skipped"),
            ("1 1 0\n1 1 1\n0 1 1", "3 self-loops"),
            ("0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 1.0e+00\n0.0e+00 1.0e+00 0.0e+00", "matrix"),
            ("FALSE,TRUE,FALSE\nTRUE,FALSE,TRUE\nFALSE,TRUE,FALSE", "matrix"),
            (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0", "matrix"),
            ("0,1,2\n0,1,0\n1,0,1\n0,1,0", "matrix"),
            ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0", "in the rows' order"),
            ("0 1\n1 2\n2", "an adjacency list"),
            ("1 2\n2 1 3\n3 2", "an adjacency list"),
            ("#-c\n# GMT\n# \n0 1\n1 {}\n1 1\n2 {}\n2 0", "a multiline adjacency list"),
            ("1,1\n2,{}\n2,2\n1,{}\n3,{}\n3,1\n2,{}", "both directions"),
            ("0 1\n1 2 {}", "a list of edges"),
            ("1: 2\n2: 1, 3\n3: 2", "an adjacency list"),
            ("1: [2]\n2: [1, 3]\n3: []", "an adjacency list"),
("1 2 # east, rebuilt\n2 3 #west; 2019, 2021", "a list of edges"),
("1 2 # the \"old line\n2 3 # a | b", "a list of edges"),
("1,2 # east\n2,3, # west", "a list of edges"),
("1\t2 # east, rebuilt\n2\t3\t# west", "a list of edges"),
("% lines\n1 2 % east, rebuilt\n2 3 % west, new", "a list of edges"),
("1: 2 # east; rebuilt\n2: 3 # west; new", "an adjacency list"),
("from, to, colour\n1, 2, #ff0000\n2, 3, #00ff00", "the column `colour` is ignored"),
("1 2\n02 3", "taken for one node: `2` and `02`"),
("% sym unweighted\n% 2 7 7\n1 2\n2 3", "promises 7 nodes, but its edges have 3; a node without an edge"),
("# Nodes: 1,200 Edges: 2\n1 2\n2 3", "promises 1200 nodes, but its edges have 3"),
("# nodes: 2\n1 2\n2 3", "promises 2 nodes, but its edges have 3"),
("from,to,weight\n1,2,1\n3,1,0\n2,3,1", "1 edge is left out, since a weight of 0 is never drawn (line 3)"),
("graph [ node [ id 001 ] node [ id +2 ] node [ id 3 ] edge [ source 1 target 2 ] edge [ source 2 target 03 ] ]", "GML"),
("a 1 b 2 c 3 d 4 e 5 f 6 g 7 h 8 i 9 j 10 style [ graph [ x 1 ] ] graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]
                 edge [ source 1 target 2 weight 1 ] edge [ source 2 target 3 weight 1 ] edge [ source 1 target 3 weight 0.0 ] ]", "`j`, `style` are ignored"),
("<x:graphml xmlns:x='urn:x'><x:graph><x:node id='1'/><x:node id='2'/><x:node id='3'/>
                 <x:edge source='1' target='2'/><x:edge source='2' target='3'/></x:graph></x:graphml>", "GraphML"),
        ],
    );
}

#[test]
fn weights_of_three_to_one_in_every_spelling() {
    let with_default = graphml(
        "<key id='w' for='edge' attr.name='weight'><default>1</default></key>",
        "<node id='1'/><node id='2'/><node id='3'/>
         <edge source='1' target='2'><data key='w'>3</data></edge><edge source='2' target='3'/>",
    );
    assert_all(
        &json!({"edges": [[1, 2], [2, 3]], "probabilities": [0.75, 0.25]}),
        &[
            ("0 1\n1 {'weight': 3}\n1 1\n2 {'weight': 1}\n2 0", "multiline"),
            ("0 1 3\n1 2 1", "is taken for weights"),
            ("0 1 {'weight': np.int64(6)}\n1 2 {'weight': np.float32(2.0)}", "weights sum to 8"),
            ("0 1 {'p': Fraction(3, 4), 'at': (1, 2)}\n1 2 {'s': \"it's }, 5\", 'p': Decimal('0.25')}", "`at`, `s`"),
            ("u,v,data\n0,1,\"{'weight': 3, 'r': 2}\"\n1,2,{'weight': 1}", "attribute `r` is ignored"),
            ("from,to,weight,p\n1,2,1,0.75\n2,3,1,0.25", "the column `weight` is ignored"),
            ("from,to,weight\n1,2,2\n1,2,1\n2,3,1", "parallel to an earlier one, and merged"),
            ("from,to,weight\n1,2,2\n2,1,1\n2,3,1", "both directions, and merged"),
            ("from,to,weight\n1,2,3\n2,1,3\n2,3,1", "both directions, and counted once"),
            ("from,to,p\n1,2,0.75\n2,1,0.75\n2,3,0.25\n3,2,0.25", "counted once"),
            ("from,to,p\n1,2,0.375\n2,1,0.375\n2,3,0.25", "the values added"),
            ("% asym positive\n1 2 3 1000\n2 3 1 1001", "of times, is ignored"),
            ("%%MatrixMarket matrix array real general\n3 3\n0\n3\n0\n3\n0\n1\n0\n1\n0", "counted once"),
            ("0;1,5;0\n1,5;0;0,5\n0;0,5;0", "matrix"),
            (&with_default, "GraphML"),
(&with_default.replace(">3<", ">3<!-- tens -->0<").replace(">1<", "><?pi?>1<![CDATA[0]]><!-- --> <"), "sum to 40"),
(&with_default.replace(">3<", ">np.float64(3.0)<"), "GraphML"),
("graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ]
                 edge [ source 0 target 1 weight NP.FLOAT32(1.5) ] edge [ source 1 target 2 weight NP.FLOAT64(5.E-01) ] ]", "sum to 2"),
("1 2 np.float64(0.75)\n2 3 2.5d-1", "a list of edges"),
("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.3D+01\n2 3 1.D0", "sum to 4"),
("0.0D+00 3.0D+00 0.0D+00\n3.0D+00 0.0D+00 1.0D+00\n0.0D+00 1.0D+00 0.0D+00", "matrix"),
("1 2 0,75 # east, rebuilt\n2 3 0,25 # west, new", "a list of edges"),
        ],
    );
}

#[test]
fn named_nodes_in_every_spelling() {
    let drawn = graphml(
        "<key id='g' for='node' yfiles.type='nodegraphics'/>",
        "<node id='a'><data key='g'><Shape><NodeLabel>ash</NodeLabel></Shape></data></node>
         <node id='b'><data key='g'><NodeLabel>elm</NodeLabel></data></node>
         <node id='c'><data key='g'><NodeLabel>oak</NodeLabel></data></node>
         <edge source='a' target='b' directed='true'/><edge source='b' target='c'/>",
    );
    assert_all(
        &json!({"edges": [[1, 2], [2, 3]], "names": ["ash", "elm", "oak"]}),
        &[
            ("\"V1\",\"V2\"\n\"ash\",\"elm\"\n\"elm\",\"oak\"", "line 1: taken for a header"),
            ("0,1\nash,elm\nelm,oak", "line 1: taken for a header"),
            ("sender;receiver\nash;elm\nelm;oak", "line 1: taken for a header"),
            (";oak;elm;ash\nash;;1;\nelm;1;;1\noak;;1;", "matrix"),
            ("ash elm oak\nash 0 1 0\nelm 1 0 1\noak 0 1 0", "matrix"),
            ("ash,elm,oak\n0,1,0\n1,0,1\n0,1,0", "matrix"),
            ("ash,0,1,0\nelm,1,0,1\noak,0,1,0", "matrix"),
            (
                "Creator \"x [\"\ngraph\n[ directed 1 # a comment ]\nnode [ id 7 label \"&#97;sh\" graphics [ x 1 ] ]
                 node [ id 3 name \"elm\" ] node [id 4 label \"oak\"] edge [source 7 target 3] edge [source 3 target 4] ]",
                "the node attribute `graphics` is ignored",
            ),
            (&drawn, "without their directions"),
(&drawn.replace(">elm<", ">e<!-- sic -->lm<"), "GraphML"),
("ash elm # east, rebuilt\nelm oak #west, new", "a list of edges"),
("ash elm\nElm. oak", "taken for one node: `elm` and `Elm.`"),
("ash: elm\nELM: oak", "taken for one node: `elm` and `ELM`"),
("ash 1\nElm {}\nelm 1\noak {}\noak 0", "taken for one node: `Elm` and `elm`"),
        ],
    );
}

#[test]
fn a_multiline_adjacency_list_keeps_its_names() {
    for [a, b, c] in [["G0", "G1", "G2"], ["Pump 1", "Pump 2", "Pump 3"], ["(0, 0)", "(0, 1)", "(0, 2)"]] {
        let text = format!("{a} 1\n{b} {{}}\n{b} 1\n{c} {{}}\n{c} 0");
        assert_all(&json!({"edges": [[1, 2], [2, 3]], "names": [a, b, c]}), &[(&text, "multiline")]);
    }
}

#[test]
fn ids_with_gaps_are_names_in_rising_order() {
    let expected = json!({"edges": [[3, 1], [1, 2], [2, 3]], "names": ["10", "20", "35"]});
    assert_all(&expected, &[("35 10\n10 20\n20 35", "in rising order: 10, 20, 35")]);
}

#[test]
fn the_sides_of_a_bipartite_list_are_different_agents() {
    let expected = json!({"edges": [[1, 2], [3, 2]], "names": ["left 1", "right 1", "left 2"]});
    assert_all(&expected, &[("% bip unweighted\n1 1\n2 1", "is bipartite")]);
}

#[test]
fn what_could_be_an_edge_stays_one() {
    let edges = json!({"edges": [[1, 2], [2, 3], [3, 4], [4, 2]]});
    assert_all(&edges, &[("0,1\n1,2\n2,3\n3,1", "line 1: taken for an edge; if it is a header")]);
    let edges = json!({"edges": [[5, 4], [1, 2], [2, 3], [3, 4]]});
    assert_all(&edges, &[("4 3\n0 1\n1 2\n2 3", "line 1: `4 3` is taken for an edge")]);
    assert_eq!(read("1 2 4\n2 3 1\n4 1 3", &[]).0["probabilities"], json!([0.5, 0.125, 0.375]));
    assert!(read("1 2 3\n2 3 1\n3 1 2", &[]).1.contains("if it is an edge and its weight, add the header"));
    assert!(read("9 2\n1 2\n2 3", &[]).1.contains("line 1: `9 2` is taken for an edge; if it counts"));
    assert_eq!(read("a start\na end\nstart end", &[]).0["names"], json!(["a", "start", "end"]));
}

#[test]
fn an_adjacency_list_that_starts_with_every_node_is_no_matrix() {
    let fan = json!([[1, 2], [1, 3], [1, 4], [1, 5], [2, 3]]);
    for text in ["0 1 2 3 4\n1 2\n2\n3\n4", "a b c d e\nb c\nc\nd\ne", "a;b;c;d;e\nb;a;c\nc;a;b\nd;a\ne;a"] {
        assert_eq!(read(text, &[]).0["edges"], fan, "{text}");
    }
    assert_eq!(read("7 17 27\n17\n27", &[]).0["edges"], json!([[1, 2], [1, 3]]));
}

#[test]
fn nodes_find_their_agents() {
    let igraph = graphml(
        "",
        "<node id='n0'/><node id='n1'/><node id='n2'/><edge source='n0' target='n1'/><edge source='n0' target='n2'/>",
    );
    let gml = "graph [ node [ id 1 label \"x\" ] node [ id 2 label \"y\" ] node [ id 3 label \"z\" ]
               edge [ source 3 target 1 ] edge [ source 3 target 2 ] ]";
    for (text, names, note) in [
        ("from,to\n3,1\n3,2", ["3", "1", "2"], ""),
        ("0 1\n0 2", ["a", "b", "c"], ""),
        ("1 2\n1 3", ["30", "10", "20"], "in the order of their rows"),
        ("0 1 1\n1 0 0\n1 0 0", ["3", "1", "2"], "in the agents' order"),
        (&igraph, ["a", "b", "c"], "in the agents' order"),
        (gml, ["Z", "X", "Y"], ""),
        (gml, ["3", "1", "2"], "their ids are the agents' names"),
    ] {
        let (keys, notes) = read(text, &names);
        assert_eq!(keys, json!({"edges": [[1, 2], [1, 3]]}), "{text}");
        assert!(notes.contains(note), "{text}: {notes}");
    }
    let error = parse("1 2\n1 3", Some(&["3", "4", "2"].map(String::from)), &mut Notes::default()).unwrap_err();
    assert_eq!(error.to_string(), "line 1: no agent is named `1`");
    let names = ["a", "b", "c"].map(String::from);
    for (text, cause) in [
        ("a b\nb d", "line 2: no agent is named `d`"),
        ("a b", "`c` has no edge"),
        ("10 20\n20 30", "line 1: no agent is named `10`, and the nodes do not count the 3 agents"),
    ] {
        let error = parse(text, Some(&names), &mut Notes::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_refusal_names_the_line_and_the_true_cause() {
    let market = |rest: &str| format!("%%MatrixMarket matrix coordinate {rest}");
    for (text, cause) in [
        ("Pump 1 Pump 2 {}\nPump 2 Pump 3 {}", "line 1: has 4 words before its attributes, not two agents; if names"),
        ("New York Boston\nBoston Salem", "line 1: `New York Boston` is not two agents and a number"),
        ("0 1 {'weight': None}", "line 1: the weight `None` is not a number"),
        ("0 1 {'weight': 1", "line 1: its attributes have no closing"),
        ("n1,n2\nn3,n4\nn4,n5", "no path joins `n1` and `n3`"),
        ("a 2\nb {}\nb 0", "line 1: promises 2 neighbours of `a`, but has 1"),
        ("a 1\nb {}\nc {}\nb 0", "line 3: should have a node and its number of neighbours"),
        ("a b\nb {}", "line 2: has the attributes `{}` where a node should be"),
        ("0 1 {} 5", "line 1: has `5` after its attributes"),
        ("0 1 {'p': 0.5}\n1 2 {'weight': 1}", "line 2: has `weight`, but line 1 does not"),
        ("10 20\n30 40", "line 2: read as a list of edges, the graph is disconnected: no path joins `10` and `30`"),
        ("1 -1 0\n-1 2 -1\n0 -1 1", "line 1: the weight must be positive, but is -1"),
        (&market("pattern general\n3 3 3\n1 2\n2 3"), "line 2: promises 3 entries, but 2 follow"),
        (&market("pattern general\n2 3 1\n1 2"), "line 2: the matrix is 2 by 3"),
        (&market("pattern general\n2 2 1\n0 1"), "line 3: `0` is not a row or column from 1 to 2"),
        (&market("pattern general\n3 3 1\n1 2"), "`3` has no edge"),
        (&market("complex general\n2 2 1\n1 2 1 1"), "its banner says `complex`"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: no node has the id `2`"),
        (
            "graph [\nnode [ id 1 ]\nnode [ id 1 ] edge [ source 1 target 1 ] ]",
            "line 3: repeats the node `1` of line 2",
        ),
        ("graph [\nnode [ id 1", "line 2: its `[` is never closed"),
        (&"graph [ ".repeat(100_000), "levels of nesting"),
        (&"<graphml a='/>'>".repeat(100_000), "levels of nesting"),
        (&graphml("", "<node id='a'>\n<graph/></node>"), "line 4: a graph within a node"),
        (&graphml("", "<hyperedge/>"), "line 3: `<hyperedge>` is not supported"),
        (&graphml("", "<node id='a'>"), "is not valid XML"),
        ("<?xml version='1.0'?><gexf/>", "is XML of `gexf`"),
        ("0 1 {'weight': sqrt(4)}", "line 1: the weight `sqrt(4)` is not a number"),
        ("1 2 (1, 2)", "line 1: `1 2 (1, 2)` is not two agents and a number"),
        ("from,to,weight\n1,2,1\n2,3,0", "`3` has no edge"),
        (
            &market("pattern general\n10000000 10000000 1\n1 2"),
            "line 2: the limit is 2000000 edges, which cannot connect",
        ),
        (&market("pattern general\n2000000 2000000 1\n1 2"), "`3` has no edge"),
        ("graph [ node [ id 1 ] node [ id 01 ] edge [ source +1 target 1 ] ]", "no node has the id `+1`"),
        ("graph [ node 1 ]", "`node` needs a list in brackets"),
        ("graph [ ]\ngraph [ ]", "line 2: starts a second graph"),
        ("<g:gexf xmlns:g='urn:x'/>", "is XML of `gexf`"),
        ("*Vertices 2\n*Edges\n1 2", "Pajek"),
        ("graph G {\na -- b\n}", "DOT"),
    ] {
        let error = parse(text, None, &mut Notes::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{text:.200}: {error}");
    }
}

#[test]
fn a_mark_within_a_name_starts_no_comment() {
    for (text, names) in [
        ("Gas unit #1,Gas unit #2\nGas unit #2,Gas unit #3", ["Gas unit #1", "Gas unit #2", "Gas unit #3"]),
        ("from,to\nOld mill #A,Dam\nOld mill #B,Dam", ["Old mill #A", "Dam", "Old mill #B"]),
        ("Dam\tUnit #A\nDam\tUnit #B", ["Dam", "Unit #A", "Unit #B"]),
        ("\"a #1\" b # east\nb \"c #2\"", ["a #1", "b", "c #2"]),
        ("<urn:a> <urn:b>\n<urn:b> <urn:c>", ["<urn:a>", "<urn:b>", "<urn:c>"]),
    ] {
        assert_eq!(read(text, &[]).0["names"], json!(names), "{text}");
    }
    assert!(read("a,b\nb,c\nc,a # back", &[]).1.contains("line 3: `a # back` is taken for a name"));
}

#[test]
fn counts_and_spellings_that_agree_get_no_note() {
    for text in [
        "% bip unweighted\n% 2 2 1\n1 1\n2 1",
        "% sym unweighted\n% 2 3 3\n1 2\n2 3",
        "# Nodes: 3 Edges: 2\n0\t1\n1\t2",
    ] {
        let notes = read(text, &[]).1;
        assert!(["promises", "one node", "pandas"].iter().all(|words| !notes.contains(words)), "{text}: {notes}");
    }
}

#[test]
fn the_entities_of_gml_are_characters() {
    let gml = "graph [ node [ id 1 label \"M&aacute;laga\" ] node [ id 2 label \"&Aring;&yuml;&szlig;&iexcl;&#XE9;\" ]
               node [ id 3 label \"R&D; A & B&amp;lt;\" ] edge [ source 1 target 2 ] edge [ source 1 target 3 ] ]";
    let (keys, notes) = read(gml, &[]);
    assert_eq!(keys["names"], json!(["Málaga", "Åÿß¡é", "R&D; A & B&lt;"]));
    assert!(notes.contains("the entity name `D` is ignored in labels, and left as written"), "{notes}");
    assert_eq!(read(gml, &["Åÿß¡é", "R&D; A & B&lt;", "Málaga"]).0["edges"], json!([[3, 1], [3, 2]]));
}

/// The edges that a text lists, if the limit were `most`.
fn listed(text: &str, most: usize) -> Result<usize, String> {
    let listing = super::read(text, false, Edges::up_to(most), &mut Notes::default());
    listing.map(|listing| listing.edges.listed.len()).map_err(|error| error.to_string())
}

#[test]
fn every_format_is_refused_while_it_is_read() {
    for file in std::fs::read_dir(crate::testing::path("fixtures/graphs")).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        let kite = crate::scenario::input::text::decode(&bytes, &mut Notes::default()).unwrap();
        assert!(listed(&kite, 4).is_ok(), "{kite}");
        let error = listed(&kite, 3).unwrap_err();
        assert!(error.starts_with("line ") && error.ends_with("the limit is 3 edges, and this has more"), "{error}");
    }
    for text in
        ["1 2\n3 4", "1:\n2:\n3:\n4:", "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ] never closed"]
    {
        assert!(listed(text, 2).unwrap_err().ends_with("which cannot connect 4 nodes"), "{text}");
    }
}

#[test]
fn a_long_list_is_read_to_its_end_and_repeats_do_not_count() {
    let long = format!("to;from\n{}\"# saved\";\n3;4\n", "1;2\n02;1\n2;3\n".repeat(3000));
    assert_eq!(listed(&long, 4), Ok(9001));
    // The fault in the last line is never reached.
    let error = listed(&format!("{long}1;3\n1;4\n1;2;3;4"), 4).unwrap_err();
    assert_eq!(error, "line 9005: the limit is 4 edges, and this has more");
    assert_eq!(listed(&format!("2 9000\n{}", "1 2\n".repeat(9000)), 4), Ok(9001));
    assert_eq!(listed(&format!("9 9 9000\n{}", "1 2\n".repeat(9000)), 4), Ok(9000));
}

#[test]
fn a_wide_table_is_counted_before_it_is_held() {
    let ring = |i: usize| {
        (0..210).map(|j| if [1, 209].contains(&i.abs_diff(j)) { "1" } else { "0.0" }).collect::<Vec<&str>>().join(" ")
    };
    assert_eq!(listed(&(0..210).map(ring).collect::<Vec<String>>().join("\n"), 210), Ok(420));
    // These rows make no matrix, which only the whole table would show.
    let full = format!("{}\n", "1,".repeat(210)).repeat(5);
    assert_eq!(listed(&full, 210).unwrap_err(), "line 3: the limit is 210 edges, and this has more");
}
