//! Bisection over the runs of optional passes.

use super::course::Course;
use crate::error::Error;
use crate::examine::Examiner;

/// A step such that the program is right when optional passes stop before it, and wrong when they
/// stop after it. There is none if it is wrong without any of them, or right with all.
pub(super) fn first_bad_step(
    course: &Course,
    examiner: &mut Examiner,
) -> Result<Option<usize>, Error> {
    let suspects = course.suspects();
    let mut fails_with = |count: usize| {
        course.fails_before(suspects.get(count).copied().unwrap_or(usize::MAX), examiner)
    };
    if suspects.is_empty() || fails_with(0)? {
        return Ok(None);
    }
    let (mut good, mut bad) = (0, suspects.len());
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        if fails_with(middle)? { bad = middle } else { good = middle }
    }
    // That the whole course fails was only assumed.
    Ok((bad < suspects.len() || fails_with(bad)?).then(|| suspects[good]))
}
