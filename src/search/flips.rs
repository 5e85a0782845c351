//! Scoring every single change of a stop.

use super::run::Search;

impl Search<'_> {
    /// Z for every single change of a stop, as a row for each train with a value for each station. It gives and costs
    /// what [`Search::try_move`] would for each flip in turn, train by train. None of them can be accepted until it
    /// is tried again.
    ///
    /// A value is infinity where the train has no choice, and where the flip breaks a rule. If the budget ends on the
    /// way, the remaining flips are not scored and get [`f64::MAX`], so the least value is still at a choice.
    ///
    /// ```
    /// use stopbench::{Demand, Instance, Search};
    /// let trips = [vec![0.0, 1.0, 10.0], vec![0.0, 0.0, 2.0], vec![0.0; 3]];
    /// let instance = Instance::new("small", Demand::new(["A", "B", "C"], &trips)?, 2)?;
    /// let none = f64::INFINITY;
    /// assert_eq!(Search::new(&instance, 1).try_flips(), [[none, 0.0, none], [none; 3]]);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn try_flips(&mut self) -> Vec<Vec<f64>> {
        let instance = self.instance();
        let mut scores = vec![vec![f64::INFINITY; instance.stations()]; instance.trains()];
        for (train, scores) in scores.iter_mut().enumerate() {
            for station in instance.choices(train).iter() {
                let flip = [(train, self.stops(train).toggled(station))];
                scores[station] = if self.exhausted() { f64::MAX } else { self.try_move(&flip) };
            }
        }
        self.tried = false;
        scores
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, cases};
    use crate::{Control, Family, Instance, Rule, Search};

    #[test]
    fn flips_have_the_values_and_the_price_of_single_moves() {
        let mut broken = 0;
        for Case { seed, instance } in cases(40, 2..=40, 1..=6).flat_map(Case::under_both_models) {
            let instance = if seed % 4 < 2 { instance } else { instance.with_rules(&[Rule::NoAllStop]).unwrap() };
            let [mut together, mut singly] = [(); 2].map(|()| {
                let mut search = Search::within(&instance, seed, 1 << 30, &Control::new());
                let start = search.random_pattern();
                search.set(&start);
                search
            });
            let scores = together.try_flips();
            assert_eq!([scores.len(), scores[0].len()], [instance.trains(), instance.stations()]);
            for (train, scores) in scores.iter().enumerate() {
                for (station, &score) in scores.iter().enumerate() {
                    let flip = [(train, singly.stops(train).toggled(station))];
                    let is_a_choice = instance.choices(train).contains(station);
                    assert_eq!(score, if is_a_choice { singly.try_move(&flip) } else { f64::INFINITY }, "{seed}");
                    broken += usize::from(is_a_choice && score.is_infinite());
                }
            }
            assert_eq!((together.work(), together.pattern()), (singly.work(), singly.pattern()), "{seed}");
        }
        assert!(broken > 0);
    }

    #[test]
    fn flips_beyond_the_budget_are_not_scored() {
        let instance = Instance::new("long", Family::Gravity.demand(40, 1).unwrap(), 4).unwrap();
        let mut search = Search::within(&instance, 1, 5, &Control::new());
        let scores = search.try_flips();
        assert!(scores[0][1] < instance.z_max() && search.work() < 7.0);
        assert_eq!([scores[2][38], scores[2][39]], [f64::MAX, f64::INFINITY]);
    }
}
