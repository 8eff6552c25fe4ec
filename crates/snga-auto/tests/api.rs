//! The low-level API on choices. How well `auto` searches is tested in `snga`, on its engine.

use std::collections::HashSet;

use snga_auto::{Auto, Domain, Estimate, Settings};
use snga_categorical::{Categorical, INACTIVE};
use snga_core::Error;
use snga_space::Space;

/// The first two variables must differ, and no point is new twice.
#[derive(Default)]
struct Distinct(HashSet<Vec<u16>>);

impl Domain for Distinct {
    fn is_new(&self, x: &[u16]) -> bool {
        !self.0.contains(x)
    }

    fn repair(&mut self, x: &mut [u16], _: impl Fn(usize, u16) -> f64) {
        if x[0] == x[1] {
            x[1] = (x[1] + 1) % 3;
        }
    }
}

fn new(counts: &[u16], family: &[u16]) -> Result<Auto<f64>, Error> {
    Auto::new(counts, Categorical::new(family)?, Settings::default(), 1)
}

#[test]
fn a_callers_own_domain_is_kept_to_and_searched() {
    let mut search = new(&[3; 12], &[3; 12]).unwrap();
    let (mut domain, mut x, mut best) = (Distinct::default(), [0; 12], 0);
    search.set_remaining(Some(200));
    for id in 0..200 {
        let is_new = search.propose(id, &mut domain, &mut x).unwrap();
        assert_ne!(x[0], x[1]);
        assert_eq!(is_new, domain.0.insert(x.to_vec()));
        if id % 10 == 9 {
            search.forget(id);
        } else {
            let sum: u16 = x.iter().sum();
            best = best.max(sum);
            search.observe(id, &x, Some(sum.into())).unwrap();
        }
    }
    assert_eq!(best, 23);
    let chances = (2..12).map(|free| search.family().probability(free, 2));
    assert!(chances.sum::<f64>() / 10.0 > 0.5);
}

#[test]
fn what_does_not_fit_the_space_is_refused() {
    assert_eq!(new(&[2, 3], &[2, 4]).err(), Some(Error::ForeignSamples));
    assert_eq!(new(&[2], &[2, 2]).err(), Some(Error::ForeignSamples));
    assert_eq!(new(&[1], &[1]).err(), Some(Error::Variables(0)));
    let mut search = new(&[2, 3], &[2, 3]).unwrap();
    assert!(
        search
            .propose(0, &mut Distinct::default(), &mut [0])
            .is_err()
    );
    for x in [&[0, 3][..], &[2, 0], &[INACTIVE, 0], &[0]] {
        assert!(search.observe(0, x, Some(1.0)).is_err(), "{x:?}");
    }
}

#[test]
fn a_revised_estimate_replaces_the_old_one_among_the_favourites() {
    let space = Space::categorical(&[6]).unwrap();
    let mut search = Auto::over(&space, Settings::default().noisy(true), 1).unwrap();
    search.set_remaining(Some(20));
    let point = |choice| space.point(&[choice]).unwrap().raw().clone();
    for choice in 0..6 {
        let estimate = Estimate::single(Some(f64::from(choice)), Vec::new());
        (search.observe_point(choice.into(), &point(choice), estimate)).unwrap();
    }
    assert_eq!(search.favourites(), [5, 4, 3, 2]);
    let revised = Estimate {
        successes: 10,
        ..Estimate::single(Some(-1.0), Vec::new())
    };
    search.revise_point(&point(5), revised).unwrap();
    assert_eq!(search.favourites(), [4, 3, 2, 1]);
}
