//! Distances and directions between stations.

/// A latitude and a longitude, in degrees.
pub(super) type Point = (f64, f64);

const KILOMETRES_A_DEGREE: f64 = 111.2;

/// The kilometres north and east from one point to another. Stations are near enough for the earth to be flat.
fn offset(from: Point, to: Point) -> (f64, f64) {
    let east = (to.1 - from.1 + 180.0).rem_euclid(360.0) - 180.0;
    let narrowing = libm::cos(((from.0 + to.0) / 2.0).to_radians());
    ((to.0 - from.0) * KILOMETRES_A_DEGREE, east * narrowing * KILOMETRES_A_DEGREE)
}

pub(super) fn kilometres(from: Point, to: Point) -> f64 {
    let (north, east) = offset(from, to);
    libm::hypot(north, east)
}

/// The kilometres that going by way of a point adds.
pub(super) fn detour(from: Point, via: Point, to: Point) -> f64 {
    kilometres(from, via) + kilometres(via, to) - kilometres(from, to)
}

/// The degrees by which a path turns at its middle point, from 0 for straight on to 180.
pub(super) fn turn(from: Point, via: Point, to: Point) -> f64 {
    let (a, b) = (offset(from, via), offset(via, to));
    libm::atan2(a.0 * b.1 - a.1 * b.0, a.0 * b.0 + a.1 * b.1).abs().to_degrees()
}
