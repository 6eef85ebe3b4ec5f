//! Where the running macros were called from. Frames do not tell, since tail calls share one.

use crate::syntax::Span;

/// Each call's place, with the depth of the frame that it runs in. The outermost is first.
#[derive(Default)]
pub struct CallSites(Vec<(usize, Span)>);

impl CallSites {
    pub fn note(&mut self, depth: usize, is_tail: bool, site: Option<Span>) {
        let frame = self.0.partition_point(|(own, _)| *own < depth);
        let chain = &self.0[frame..self.0.partition_point(|(own, _)| *own <= depth)];
        // A loop comes back to a place that it has called from, and its earlier rounds are left out.
        let round = chain.iter().position(|(_, own)| Some(own) == site.as_ref());
        self.0.truncate(frame + if is_tail { round.unwrap_or(chain.len()) } else { 0 });
        self.0.extend(site.filter(|site| !site.is_empty()).map(|site| (depth, site)));
    }

    /// From the innermost.
    pub fn running(&self, depth: usize) -> impl Iterator<Item = &Span> {
        self.0[..self.0.partition_point(|(own, _)| *own <= depth)]
            .iter()
            .rev()
            .map(|(_, site)| site)
    }
}
