//! What a change in the trains' numbers of stops does to Z through their losses at a stop.
//!
//! Finding that takes a score of the whole line. But it hardly depends on where the stop is added or dropped, so
//! what one move showed is enough to turn down most others of its kind.

/// A guess is lowered by this share of what was seen, and by more where two trains' effects are added up.
const DOUBT: f64 = 0.1;
const DOUBT_OF_TWO: f64 = 0.2;

/// Two trains, each with the stops that it gains. A move of one train has 0 stops in the second place.
pub(super) type Added = [(usize, i32); 2];

pub(super) struct SideEffects {
    /// For each train, the rise in Z from one stop fewer and from one more, where that was seen at these counts.
    seen: Vec<[Option<f64>; 2]>,
}

impl SideEffects {
    pub fn new(trains: usize) -> Self {
        Self { seen: vec![[None; 2]; trains] }
    }

    /// To be called when a train's number of stops has changed.
    pub fn clear(&mut self) {
        self.seen.fill([None; 2]);
    }

    pub fn note(&mut self, added: Added, rise: f64) {
        if let [(train, stops @ (-1 | 1)), (_, 0)] = added {
            self.seen[train][usize::from(stops > 0)] = Some(rise);
        }
    }

    /// A low guess at the rise, if there is anything to go by.
    #[inline(always)]
    pub fn least(&self, added: Added) -> Option<f64> {
        let doubt = if added[1].1 == 0 { DOUBT } else { DOUBT_OF_TWO };
        let mut least = 0.0;
        for (train, stops) in added.into_iter().filter(|&(_, stops)| stops != 0) {
            let rise = self.seen[train][usize::from(stops > 0)]? * f64::from(stops.abs());
            least += rise - doubt * rise.abs();
        }
        Some(least)
    }
}
