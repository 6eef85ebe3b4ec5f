//! Which macros lead to which.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::Analysis;
use super::guess::StringId;

type Graph = BTreeMap<StringId, Vec<StringId>>;

impl Analysis {
    /// Whether each of two macros can lead to the other. Any macro counts as leading to itself.
    pub fn lead_to_each_other(&self, a: StringId, b: StringId) -> bool {
        let cycles = self.cycles.get_or_init(|| self.find_cycles());
        a == b || cycles.get(&a).is_some_and(|cycle| cycles.get(&b) == Some(cycle))
    }

    pub fn is_recursive(&self, id: StringId) -> bool {
        self.called_by(id).any(|callee| self.lead_to_each_other(id, callee))
    }

    fn called_by(&self, id: StringId) -> impl Iterator<Item = StringId> {
        self.code
            .get(&Some(id))
            .into_iter()
            .flat_map(|code| code.items())
            .flat_map(|item| self.callees(item))
            .copied()
    }

    /// Kosaraju's algorithm for strongly connected components.
    fn find_cycles(&self) -> BTreeMap<StringId, StringId> {
        let calls: Graph =
            self.code.keys().flatten().map(|&id| (id, self.called_by(id).collect())).collect();
        let mut callers = Graph::new();
        for (&caller, callees) in &calls {
            callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(caller));
        }
        let mut seen = BTreeSet::new();
        let finished: Vec<StringId> =
            calls.keys().flat_map(|&id| after_descendants(&calls, id, &mut seen)).collect();
        seen.clear();
        let mut cycles = BTreeMap::new();
        for &root in finished.iter().rev() {
            cycles.extend(
                after_descendants(&callers, root, &mut seen)
                    .into_iter()
                    .map(|member| (member, root)),
            );
        }
        cycles
    }
}

/// What `start` leads to and has not been seen, each after all that it leads to.
fn after_descendants(
    graph: &Graph,
    start: StringId,
    seen: &mut BTreeSet<StringId>,
) -> Vec<StringId> {
    let mut order = Vec::new();
    let mut path = Vec::from_iter(seen.insert(start).then_some((start, 0)));
    while let Some((id, visited)) = path.pop() {
        let Some(&next) = graph.get(&id).and_then(|edges| edges.get(visited)) else {
            order.push(id);
            continue;
        };
        path.push((id, visited + 1));
        if seen.insert(next) {
            path.push((next, 0));
        }
    }
    order
}
