//! Finds the CSS counters of a page, of which Blitz shows nothing.

use blitz_dom::Node;

use super::geometry::tag;
use super::{Dom, Handle};

/// What happens to counters, in the order of the document.
pub enum CounterEvent {
    /// A counter starts, which lasts until the end of the element at this depth.
    Reset {
        name: String,
        value: i64,
        depth: usize,
    },
    Increment {
        name: String,
        by: i64,
        depth: usize,
    },
    /// The `::before` or the `::after` of an element has this `content`.
    Show {
        element: Handle,
        pseudo: &'static str,
        content: String,
    },
    /// Some of the page is not laid out here.
    Gap,
    /// The element at this depth ends.
    End(usize),
}

impl Dom {
    /// Empty unless the page changes a counter.
    pub fn counter_events(&self) -> Vec<CounterEvent> {
        let mut events = Vec::new();
        let counts = |(_, node): (Handle, &Node)| {
            node.primary_styles().is_some_and(|it| !it.get_counters().counter_increment.is_empty())
                && tag(node) != "summary"
        };
        if let Some(root) = self.document.try_root_element()
            && self.document.tree().iter().any(counts)
        {
            self.find_counters(root, 1, &mut events);
        }
        events
    }

    fn find_counters(&self, node: &Node, depth: usize, events: &mut Vec<CounterEvent>) {
        if node.primary_styles().is_none_or(|styles| styles.clone_display().is_none()) {
            return;
        }
        if node.attrs().into_iter().flatten().any(|it| &*it.name.local == "data-recto-gap") {
            return events.push(CounterEvent::Gap);
        }
        changes(node, depth - 1, events);
        let pseudo = |handle: Option<Handle>, pseudo, events: &mut Vec<CounterEvent>| {
            let Some(inner) = handle.and_then(|handle| self.document.get_node(handle)) else {
                return;
            };
            changes(inner, depth, events);
            let content = self.style(inner.id, "content");
            events.push(CounterEvent::Show { element: node.id, pseudo, content });
        };
        pseudo(node.before(), "before", events);
        for child in node.children.iter().filter_map(|&child| self.document.get_node(child)) {
            if child.is_element() {
                self.find_counters(child, depth + 1, events);
            }
        }
        pseudo(node.after(), "after", events);
        events.push(CounterEvent::End(depth));
    }

    /// Has a `::before` or an `::after` show a text in place of its `content`.
    pub fn set_generated_text(&mut self, element: Handle, pseudo: &str, css_string: &str) {
        self.set_style(element, &format!("--recto-{pseudo}"), css_string);
        self.set_flag(element, &format!("data-recto-{pseudo}"));
    }
}

/// Adds what an element does to counters. `depth` is that of its parent.
fn changes(node: &Node, depth: usize, events: &mut Vec<CounterEvent>) {
    let Some(styles) = node.primary_styles() else { return };
    let counters = styles.get_counters();
    for pair in counters.counter_reset.iter() {
        let name = pair.name.0.to_string();
        events.push(CounterEvent::Reset { name, value: pair.value.into(), depth });
    }
    for pair in counters.counter_increment.iter() {
        let name = pair.name.0.to_string();
        events.push(CounterEvent::Increment { name, by: pair.value.into(), depth });
    }
    if styles.clone_display().is_list_item() {
        events.push(CounterEvent::Increment { name: "list-item".into(), by: 1, depth });
    }
}
