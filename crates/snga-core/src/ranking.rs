use std::cmp::Ordering;

/// Orders two scores. One that is not comparable with itself, such as NaN, is below all others.
#[inline]
pub fn compare_scores<S: PartialOrd>(left: &S, right: &S) -> Ordering {
    left.partial_cmp(right).unwrap_or_else(|| {
        let is_valid = |score: &S| score.partial_cmp(score).is_some();
        is_valid(left).cmp(&is_valid(right))
    })
}

/// Reusable buffers for putting scores in order.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    order: Vec<usize>,
    merged: Vec<usize>,
}

impl Ranking {
    /// The indices of the `count` highest scores, best first. Ties keep their order.
    //
    // A merge sort of our own, since the standard library's may panic on a caller's partial order,
    // and since cutting each run to `count` makes picking a few linear in time.
    pub fn best<S: PartialOrd>(&mut self, scores: &[S], count: usize) -> &[usize] {
        let len = scores.len();
        self.order.clear();
        self.order.extend(0..len);
        self.merged.resize(len, 0);
        let mut width = 1;
        while width < len {
            for (from, to) in self
                .order
                .chunks(2 * width)
                .zip(self.merged.chunks_mut(2 * width))
            {
                let (left, right) = from.split_at(width.min(from.len()));
                merge(scores, head(left, count), head(right, count), to, count);
            }
            std::mem::swap(&mut self.order, &mut self.merged);
            width *= 2;
        }
        head(&self.order, count)
    }
}

#[inline]
fn head(run: &[usize], count: usize) -> &[usize] {
    &run[..count.min(run.len())]
}

#[inline]
fn merge<S: PartialOrd>(
    scores: &[S],
    left: &[usize],
    right: &[usize],
    out: &mut [usize],
    count: usize,
) {
    let (mut l, mut r) = (0, 0);
    for slot in out.iter_mut().take(count) {
        let from_right = match (left.get(l), right.get(r)) {
            (Some(&a), Some(&b)) => compare_scores(&scores[b], &scores[a]).is_gt(),
            (first, _) => first.is_none(),
        };
        *slot = *if from_right {
            right.get(r)
        } else {
            left.get(l)
        }
        .unwrap_or(&0);
        r += usize::from(from_right);
        l += usize::from(!from_right);
    }
}
