//! A gap buffer. A long session leaves thousands of records, and copying a whole book for each
//! would take minutes.

/// A text in which a change costs its own size and its distance from the change before.
#[derive(Default)]
pub struct GapText {
    before: Vec<u8>,
    /// In reverse, so that both halves grow and shrink at the gap.
    after: Vec<u8>,
}

impl GapText {
    /// Replaces all but `head` and `tail` bytes. `None` if those overlap or divide a character.
    pub fn splice(&mut self, head: usize, tail: usize, text: &str) -> Option<()> {
        let length = self.before.len() + self.after.len();
        let end = length.checked_sub(tail).filter(|&end| head <= end)?;
        // Every record lists the files that have not changed too. Their gaps stay where they are.
        if head == length && text.is_empty() {
            return Some(());
        }
        self.move_gap_to(head)?;
        self.move_gap_to(end)?;
        self.before.truncate(head);
        self.before.extend_from_slice(text.as_bytes());
        Some(())
    }

    pub fn to_text(&self) -> String {
        let bytes: Vec<u8> = self.before.iter().chain(self.after.iter().rev()).copied().collect();
        // Nothing is lost, as only whole characters were ever added or removed.
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn move_gap_to(&mut self, offset: usize) -> Option<()> {
        match offset.checked_sub(self.before.len()) {
            Some(count) => self.before.extend(self.after.drain(self.after.len() - count..).rev()),
            None => self.after.extend(self.before.drain(offset..).rev()),
        }
        let is_within_character = self.after.last().is_some_and(|byte| (0x80..0xC0).contains(byte));
        (!is_within_character).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splices_give_what_they_give_in_a_string_or_are_refused() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut plain = String::new();
        let mut text = GapText::default();
        for _ in 0..3000 {
            let head = random.usize(..=plain.len() + 1);
            let end = (head + random.usize(..4)).min(plain.len());
            let new = ["", "a", "é€"][random.usize(..3)];
            let fits = plain.get(head..end).is_some();
            assert_eq!(text.splice(head, plain.len() - end, new).is_some(), fits);
            if fits {
                plain.replace_range(head..end, new);
            }
            assert_eq!(text.to_text(), plain);
        }
    }
}
