//! The actions that are asked for while a frame is drawn, to be carried out after it.

pub struct Queue<A>(Vec<A>);

impl<A> Default for Queue<A> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<A> Queue<A> {
    pub fn push(&mut self, action: impl Into<A>) {
        self.0.push(action.into());
    }

    /// Draws a part of the window that has its own kind of action, and queues what it asks for.
    pub fn collect_from<B: Into<A>>(&mut self, draw: impl FnOnce(&mut Queue<B>)) {
        let mut inner = Queue::default();
        draw(&mut inner);
        self.0.extend(inner.into_iter().map(Into::into));
    }
}

impl<A> IntoIterator for Queue<A> {
    type Item = A;
    type IntoIter = std::vec::IntoIter<A>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
