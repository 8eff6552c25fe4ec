//! Turns the points of a space into the coordinates that a kernel works on.

use snga_categorical::INACTIVE;
use snga_space::{RawPoint, Space};

use crate::{Axis, Kernel, NOWHERE, OrderedAxis};

/// One coordinate of an [`Encoding`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Feature {
    /// The position of a range or a list of numbers, from 0 to 1.
    Ordered(OrderedAxis),
    /// The index of a variable's choice.
    Choice {
        /// The variable's place in a point.
        variable: usize,
        /// How many choices it has.
        count: u16,
    },
}

impl Feature {
    /// The place in a point of the variable that it encodes.
    pub fn variable(&self) -> usize {
        match self {
            Self::Ordered(axis) => axis.variable,
            Self::Choice { variable, .. } => *variable,
        }
    }

    /// Its value for a point, which is [`NOWHERE`] if the variable is marked inactive.
    #[inline]
    pub fn coordinate(&self, point: &RawPoint) -> f64 {
        match (self, point.x[self.variable()]) {
            (_, INACTIVE) => NOWHERE,
            (Self::Ordered(axis), _) => axis.unit(point),
            (Self::Choice { .. }, choice) => choice.into(),
        }
    }

    /// Gives a point the value that lies `share` of the way through the variable's values.
    pub fn set(&self, point: &mut RawPoint, share: f64) {
        match *self {
            Self::Ordered(ref axis) => axis.set(point, share),
            Self::Choice { variable, count } => {
                point.x[variable] = ((share * f64::from(count)) as u16).min(count - 1);
            }
        }
    }
}

/// The coordinates of a space. Each variable with more than one value has one. A list of numbers
/// has a second, as a plain choice, because its order may mean nothing.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Encoding {
    features: Vec<Feature>,
    /// The number of variables. The features after so many are the second ones of lists.
    variables: usize,
}

impl Encoding {
    /// The encoding of a space.
    pub fn of(space: &Space) -> Self {
        Self::new(space.choice_counts(), &OrderedAxis::all(space))
    }

    /// The encoding of only some variables of a space. One with a single value has a coordinate
    /// too, which tells whether it is active.
    pub fn of_some(space: &Space, variables: impl Iterator<Item = usize>) -> Self {
        let (mut counts, mut axes) = (vec![1; space.dimension()], OrderedAxis::all(space));
        for variable in variables {
            counts[variable] = space.choice_counts()[variable].max(2);
        }
        axes.retain(|axis| counts[axis.variable] > 1);
        Self::new(&counts, &axes)
    }

    /// The encoding of variables with these numbers of choices, of which `axes` have an order.
    pub fn new(choice_counts: &[u16], axes: &[OrderedAxis]) -> Self {
        let choice = |variable: usize| Feature::Choice {
            variable,
            count: choice_counts[variable],
        };
        let mut is_choice: Vec<bool> = choice_counts.iter().map(|&count| count > 1).collect();
        for axis in axes {
            is_choice[axis.variable] = false;
        }
        let mut features: Vec<Feature> = axes.iter().cloned().map(Feature::Ordered).collect();
        features.extend((0..is_choice.len()).filter(|&v| is_choice[v]).map(choice));
        let variables = features.len();
        let lists = axes.iter().filter(|axis| axis.range().is_none());
        features.extend(lists.map(|axis| choice(axis.variable)));
        Self {
            features,
            variables,
        }
    }

    /// The feature behind each coordinate.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The first features, which are one for each variable.
    pub fn variables(&self) -> &[Feature] {
        &self.features[..self.variables]
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.features.len()
    }

    /// Appends the coordinates of a point whose inactive variables are marked.
    pub fn encode(&self, point: &RawPoint, out: &mut Vec<f64>) {
        out.extend(self.features.iter().map(|f| f.coordinate(point)));
    }

    /// A kernel for these coordinates, before any fit.
    ///
    /// # Panics
    /// If there are no coordinates.
    pub fn kernel(&self) -> Kernel {
        let kind = |(index, feature): (usize, &Feature)| match feature {
            Feature::Ordered(axis) if axis.range().is_some() => Axis::Number,
            Feature::Ordered(_) => Axis::Rank,
            Feature::Choice { .. } if index < self.variables => Axis::Choice,
            Feature::Choice { .. } => Axis::Label,
        };
        Kernel::new(&Vec::from_iter(self.features.iter().enumerate().map(kind)))
    }
}
