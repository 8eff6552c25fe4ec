//! ASNG over any exponential family and any weighting.
