//! A client of `recto live`, which knows the result from patches alone.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdout, Stdio};

use serde_json::Value;

use crate::sandbox::{Running, Sandbox};

pub struct Client {
    process: Running,
    replies: BufReader<ChildStdout>,
    nodes: HashMap<u64, Node>,
}

#[derive(Default)]
struct Node {
    parent: u64,
    element: Option<String>,
    attributes: BTreeMap<String, String>,
    text: String,
    children: Vec<u64>,
}

impl Client {
    pub fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut child = sandbox.start(&format!("live {arguments}"), Stdio::inherit());
        let replies = BufReader::new(child.stdout.take().unwrap());
        let nodes = HashMap::from([(0, Node::default())]);
        let mut client = Self { process: Running(child), replies, nodes };
        client.receive();
        client
    }

    /// Sends a request that must be carried out.
    #[track_caller]
    pub fn send(&mut self, request: Value) -> Value {
        let reply = self.send_line(request.to_string().as_bytes());
        assert_eq!(reply["error"], Value::Null, "{request}");
        reply
    }

    pub fn send_line(&mut self, line: &[u8]) -> Value {
        self.process.0.stdin.as_mut().unwrap().write_all(&[line, b"\n"].concat()).unwrap();
        self.receive()
    }

    /// The result, written as `name[attribute=value](children)`.
    pub fn result(&self) -> String {
        self.spell(0)
    }

    pub fn id_of_text(&self, part: &str) -> u64 {
        *self.nodes.iter().find(|(_, node)| node.text.contains(part)).unwrap().0
    }

    fn spell(&self, id: u64) -> String {
        let node = &self.nodes[&id];
        let inside: String = node.children.iter().map(|&child| self.spell(child)).collect();
        let attributes: String =
            node.attributes.iter().map(|(k, v)| format!("[{k}={v}]")).collect();
        match &node.element {
            Some(name) => format!("{name}{attributes}({inside})"),
            None => inside + &node.text,
        }
    }

    fn receive(&mut self) -> Value {
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        let reply: Value = serde_json::from_str(&line).expect("recto live gave no reply");
        reply["patches"].as_array().into_iter().flatten().for_each(|patch| self.apply(patch));
        reply
    }

    fn apply(&mut self, patch: &Value) {
        let id = patch["id"].as_u64().unwrap_or_default();
        match patch["op"].as_str().unwrap() {
            "insert" => {
                let id = self.build(&patch["node"], 0);
                self.attach(id, patch);
            }
            "remove" => {
                self.detach(id);
                self.forget(id);
            }
            "move" => {
                self.detach(id);
                self.attach(id, patch);
            }
            "text" => self.node(id).text = string(&patch["text"]).unwrap(),
            "attribute" => {
                let name = string(&patch["name"]).unwrap();
                match string(&patch["value"]) {
                    Some(value) => drop(self.node(id).attributes.insert(name, value)),
                    None => drop(self.node(id).attributes.remove(&name).unwrap()),
                }
            }
            other => panic!("there is no patch {other}"),
        }
    }

    fn build(&mut self, json: &Value, parent: u64) -> u64 {
        let id = json["id"].as_u64().unwrap();
        let attributes = json["attributes"].as_object().into_iter().flatten();
        let children = json["children"].as_array().into_iter().flatten();
        let node = Node {
            parent,
            element: string(&json["element"]),
            attributes: attributes.map(|(k, v)| (k.clone(), string(v).unwrap())).collect(),
            text: string(&json["text"]).unwrap_or_default(),
            children: children.map(|child| self.build(child, id)).collect(),
        };
        assert!(self.nodes.insert(id, node).is_none(), "{id} is inserted twice");
        id
    }

    fn attach(&mut self, id: u64, patch: &Value) {
        let parent = patch["parent"].as_u64().unwrap();
        self.node(id).parent = parent;
        let siblings = &mut self.node(parent).children;
        let position = |before| siblings.iter().position(|&sibling| sibling == before).unwrap();
        siblings.insert(patch["before"].as_u64().map_or(siblings.len(), position), id);
    }

    fn detach(&mut self, id: u64) {
        let parent = self.node(id).parent;
        self.node(parent).children.retain(|&child| child != id);
    }

    fn forget(&mut self, id: u64) {
        self.nodes.remove(&id).unwrap().children.into_iter().for_each(|child| self.forget(child));
    }

    fn node(&mut self, id: u64) -> &mut Node {
        self.nodes.get_mut(&id).unwrap()
    }
}

fn string(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}
