//! Lists in place of single values, which are read once for each of their combinations.

use serde_json::Value;

/// A key that was given a list, and one value from it.
pub type Setting = (String, Value);

/// Counts through the lists in the order that they are met, the last changing fastest.
#[derive(Default)]
pub struct Sweep {
    /// The place in each list, and its length.
    places: Vec<(usize, usize)>,
    picked: Vec<Setting>,
}

impl Sweep {
    /// The present value of the next list, which is not empty.
    pub fn pick(&mut self, key: &str, items: &[Value]) -> Value {
        if self.places.len() == self.picked.len() {
            self.places.push((0, items.len()));
        }
        let value = items[self.places[self.picked.len()].0].clone();
        self.picked.push((key.to_owned(), value.clone()));
        value
    }

    /// What was picked, and whether another combination follows.
    pub fn advance(&mut self) -> (Vec<Setting>, bool) {
        while self.places.pop_if(|(at, all)| *at + 1 == *all).is_some() {}
        let has_more = self.places.last_mut().map(|(at, _)| *at += 1).is_some();
        (std::mem::take(&mut self.picked), has_more)
    }
}
