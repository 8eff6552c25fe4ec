//! The variables whose values have an order. Each is an axis from 0 to 1, and a position on it is
//! called a unit.

#[cfg(feature = "serde")]
mod stored;

use snga_categorical::INACTIVE;
use snga_space::{Range, RawPoint, Space};

/// A range or a list of numbers, with at least three values.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct OrderedAxis {
    /// The variable's place in a point.
    pub variable: usize,
    values: Values,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Values {
    Range {
        /// Its place among a point's numbers.
        number: usize,
        #[cfg_attr(feature = "serde", serde(with = "stored"))]
        range: Box<Range>,
    },
    /// Each choice's rank by value. The ranks are evenly spaced.
    List(Vec<u16>),
}

impl OrderedAxis {
    /// The axes of a space: its ranges, and then its lists of numbers.
    pub fn all(space: &Space) -> Vec<Self> {
        let parameters = space.parameters();
        let ranges = space.ranges().iter().enumerate();
        let ranges = ranges.filter_map(|(number, &variable)| {
            let range = Box::new(parameters[variable].range()?.clone());
            let has_order = range.has_order();
            has_order.then_some((variable, Values::Range { number, range }))
        });
        let lists = (parameters.iter().enumerate())
            .filter_map(|(variable, parameter)| Some((variable, Values::List(parameter.order()?))));
        let axis = |(variable, values)| Self { variable, values };
        ranges.chain(lists).map(axis).collect()
    }

    /// The range, unless it is a list.
    pub fn range(&self) -> Option<&Range> {
        match &self.values {
            Values::Range { range, .. } => Some(range),
            Values::List(_) => None,
        }
    }

    /// Where a point lies on it, or NaN if the variable is marked inactive.
    #[inline]
    pub fn unit(&self, point: &RawPoint) -> f64 {
        match (&self.values, point.x[self.variable]) {
            (_, INACTIVE) => f64::NAN,
            (Values::Range { number, range }, _) => range.unit(point.numbers[*number]),
            (Values::List(ranks), choice) => {
                (f64::from(ranks[usize::from(choice)]) + 0.5) / ranks.len() as f64
            }
        }
    }

    /// Gives a point the value at `unit`, which is an end of the axis if `unit` is past it.
    pub fn set(&self, point: &mut RawPoint, unit: f64) {
        self.set_code(point, self.code_at(unit));
    }

    /// Moves a point along it by `distance`, and at least to the next value if there is one.
    pub fn advance(&self, point: &mut RawPoint, distance: f64) {
        let from = match &self.values {
            Values::Range { number, .. } => point.numbers[*number],
            Values::List(ranks) => ranks[usize::from(point.x[self.variable])].into(),
        };
        let to = self.code_at(self.unit(point) + distance);
        let to = if distance > 0.0 {
            to.max(from.saturating_add(1)).min(self.code_at(1.0))
        } else {
            to.min(from.saturating_sub(1))
        };
        self.set_code(point, to);
    }

    fn code_at(&self, unit: f64) -> u64 {
        match &self.values {
            Values::Range { range, .. } => range.code_at(unit),
            Values::List(ranks) => ((unit * ranks.len() as f64) as u64).min(ranks.len() as u64 - 1),
        }
    }

    fn set_code(&self, point: &mut RawPoint, code: u64) {
        point.x[self.variable] = match &self.values {
            Values::Range { number, range } => {
                point.numbers[*number] = code;
                range.cell(code)
            }
            Values::List(ranks) => {
                let choice = ranks.iter().position(|&rank| u64::from(rank) == code);
                choice.unwrap_or_default() as u16
            }
        };
    }
}

/// Where a point lies on each axis.
pub fn units<'a>(axes: &'a [OrderedAxis], point: &'a RawPoint) -> impl Iterator<Item = f64> {
    axes.iter().map(|axis| axis.unit(point))
}
