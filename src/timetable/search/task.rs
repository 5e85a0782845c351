//! What one search is asked to do.

use crate::problem::{Service, Stops, pairs};
use crate::timetable::setup::Setup;

/// The most that each station's travellers may pay in all, in passenger-minutes.
#[derive(Clone)]
pub(in crate::timetable) struct LossLimit {
    pub allowed: Vec<f64>,
    pub trips: Vec<f64>,
}

impl LossLimit {
    /// The search aims this many minutes inside the limit, since its scores have only single precision.
    const MARGIN: f64 = 1e-3;
    /// Under crowding its prices are a second or two off as well.
    const MARGIN_UNDER_CROWDING: f64 = 0.03;

    /// No station's mean trip may cost over `minutes` more than it does under these costs by pair.
    pub fn new(setup: &Setup, pair_costs: &[Option<f64>], minutes: f64) -> Self {
        let margin = if setup.crowding > 0.0 { Self::MARGIN_UNDER_CROWDING } else { Self::MARGIN };
        let mut limit = Self { allowed: vec![0.0; setup.stations()], trips: vec![0.0; setup.stations()] };
        for (((r, s), trips), cost) in pairs(setup.stations()).zip(setup.demand.by_pair()).zip(pair_costs) {
            for station in [r, s] {
                limit.allowed[station] += trips * (cost.unwrap_or(0.0) + minutes - margin);
                limit.trips[station] += trips;
            }
        }
        limit
    }
}

/// What a search may change besides the stops.
#[derive(Clone, Copy)]
pub(in crate::timetable) struct EndChoices {
    /// The stations at which a train may begin and end.
    pub turning: Stops,
    /// Whether trains may be added and taken away.
    pub varies_trains: bool,
}

/// The line and the trains' freedom, with the tables that the dispatcher reads.
#[derive(Clone)]
pub(in crate::timetable) struct Task<'a> {
    pub setup: &'a Setup,
    pub service: Service,
    pub loss_limit: Option<LossLimit>,
    pub end_choices: Option<EndChoices>,
    pub(super) longest_dwell: i32,
    pub(super) cycle: i32,
    pub(super) per_cycle: f32,
    pub(super) headway: i32,
    /// The least time for a change and its penalty, if changes count.
    pub(super) changes: Option<(i32, i32)>,
    /// By section: its least time, by whether the train stops at its start (1) and at its end (2).
    slowing: Vec<[i32; 4]>,
    /// The stations at which a train can be overtaken.
    pub(super) loops: Stops,
    /// By station: the trains that start there.
    pub(super) starting: Vec<Vec<usize>>,
    /// By station: the non-stop running time to there.
    pub(super) run_time_to: Vec<i64>,
}

impl<'a> Task<'a> {
    pub fn new(setup: &'a Setup, service: Service) -> Self {
        let of_section =
            |section| [0, 1, 2, 3].map(|ends| setup.slowing_on(section, ends & 1 != 0, ends & 2 != 0) as i32);
        let mut starting = vec![Vec::new(); setup.stations()];
        for (train, freedom) in service.freedoms().iter().enumerate() {
            starting[freedom.must.first()].push(train);
        }
        Self {
            setup,
            service,
            loss_limit: None,
            end_choices: None,
            longest_dwell: setup.longest_dwell.map_or(i32::MAX, |longest| longest as i32),
            run_time_to: (0..setup.stations()).map(|station| setup.run_time_to(station)).collect(),
            cycle: setup.cycle as i32,
            per_cycle: 1.0 / setup.cycle as f32,
            changes: setup.changes.map(|changes| (changes.least_time as i32, changes.penalty as i32)),
            headway: setup.headway as i32,
            slowing: (0..setup.stations() - 1).map(of_section).collect(),
            loops: (0..setup.stations()).filter(|&station| setup.tracks[station] > 1).collect(),
            starting,
        }
    }

    /// The same task for other trains.
    pub(super) fn with_service(&self, service: Service) -> Self {
        Self { loss_limit: self.loss_limit.clone(), end_choices: self.end_choices, ..Self::new(self.setup, service) }
    }

    pub(super) fn stations(&self) -> usize {
        self.starting.len()
    }

    pub(super) fn trains(&self) -> usize {
        self.service.freedoms().len()
    }

    /// The least time of a section for a train that has these stops.
    #[inline]
    pub(super) fn least_run(&self, section: usize, stops: Stops) -> i32 {
        self.slowing[section][(stops.0 >> section) as usize & 3]
    }

    #[inline]
    pub(super) fn least_dwell(&self, station: usize) -> i32 {
        self.setup.dwells[station] as i32
    }

    /// What a stop at a station between its ends costs a train.
    pub(super) fn stop_loss(&self, station: usize) -> i32 {
        self.least_dwell(station) + self.slowing[station - 1][2] + self.slowing[station][1]
    }
}
