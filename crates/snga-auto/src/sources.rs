//! The list of sources, and the rule that shares the proposals among them.
//!
//! A proposal is offered to each source in turn. A source gains its [`Claim`] as credit at each
//! offer, and takes its turn when that reaches 1. The last source takes whatever is left.

use snga_core::Error;

use crate::source::{Author, Claim, Observation, Run, Source};
use crate::{RawDomain, RawPoint, Score};

/// A source, if it takes part, and the part of a proposal that it is owed.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Seat<T> {
    source: Option<T>,
    credit: f64,
}

impl<T> Seat<T> {
    fn share<S>(&self, run: &Run<S>) -> f64
    where
        T: Source<S>,
    {
        match self.source.as_ref().map(|source| source.claim(run)) {
            Some(Claim::Share(share)) => share,
            Some(Claim::Next) | None => 0.0,
        }
    }

    /// The source, if the next proposal is its turn.
    fn offer<S>(&mut self, run: &Run<S>) -> Option<&mut T>
    where
        T: Source<S>,
    {
        let source = self.source.as_mut()?;
        if let Claim::Share(share) = source.claim(run) {
            self.credit += share;
            if self.credit < 1.0 {
                return None;
            }
            self.credit -= 1.0;
        }
        Some(source)
    }
}

/// Declares [`Sources`] and [`Ticket`]. A list of trait objects could not be serialised.
macro_rules! sources {
    ($($name:ident: $source:ty => $ticket:ty,)+) => {
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub(crate) struct Sources<S> {
            $($name: Seat<$source>,)+
        }

        /// Which source made a proposal that is still out, and what it noted.
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[allow(non_camel_case_types)]
        pub(crate) enum Ticket<S> {
            $($name($ticket),)+
        }

        impl<S: Score> Sources<S> {
            pub fn new(run: &Run<S>) -> Result<Self, Error> {
                Ok(Self {
                    $($name: Seat { source: Source::new(run)?, credit: 0.0 },)+
                })
            }

            /// See [`Run::leftover`].
            pub fn leftover(&self, run: &Run<S>) -> f64 {
                let [_, earlier @ .., _] = [$(self.$name.share(run),)+];
                earlier.iter().map(|share| 1.0 - share).product()
            }

            pub fn propose(
                &mut self,
                run: &mut Run<S>,
                domain: &mut impl RawDomain,
                point: &mut RawPoint,
            ) -> Result<Ticket<S>, Error> {
                $(if let Some(source) = self.$name.offer(run)
                    && let Some(ticket) = source.propose(run, domain, point)?
                {
                    return Ok(Ticket::$name(ticket));
                })+
                unreachable!("the last source never declines")
            }

            pub fn observe(
                &mut self,
                run: &mut Run<S>,
                result: &Observation<S>,
                ticket: Option<&Ticket<S>>,
            ) -> Result<(), Error> {
                let mut is_adopted = false;
                $(if let Some(source) = &mut self.$name.source {
                    let author = match ticket {
                        Some(Ticket::$name(ticket)) => Author::Me(ticket),
                        None if !is_adopted => Author::Outside,
                        _ => Author::Sibling,
                    };
                    is_adopted |= source.observe(run, result, author)?;
                })+
                let _ = is_adopted;
                Ok(())
            }

            pub fn forget(&mut self, ticket: &Ticket<S>) {
                match ticket {
                    $(Ticket::$name(ticket) => {
                        if let Some(source) = &mut self.$name.source {
                            Source::<S>::forget(source, ticket);
                        }
                    })+
                }
            }
        }
    };
}

impl<S> Sources<S> {
    pub fn surrogate(&self) -> Option<&crate::surrogate::Surrogate<S>> {
        self.surrogate.source.as_ref()
    }

    pub fn surrogate_mut(&mut self) -> Option<&mut crate::surrogate::Surrogate<S>> {
        self.surrogate.source.as_mut()
    }
}

// Each source with its ticket, in the order of their turns. The surrogate stays first, and the
// model last.
sources! {
    surrogate: crate::surrogate::Surrogate<S> => u32,
    rules: crate::rules::Rules => (),
    steps: crate::steps::Steps<S> => crate::steps::Proposal<S>,
    walk: crate::walk::Walker<S> => crate::walk::Proposal<S>,
    model: crate::model::Model<S> => u64,
}
