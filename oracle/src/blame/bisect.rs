//! Bisection over the runs of optional passes.

use super::course::{Course, Part};
use crate::error::Error;
use crate::examine::Examiner;

/// The step that makes the program wrong, if that is the work of an optional pass.
///
/// A pass that breaks the rules of memory may do no harm until a later one, or a target, moves
/// things about. So the checked interpreter is asked first. Otherwise, machine code is only ever
/// suspect when the tap has passed the IR that it was made from, which clears the earlier passes.
pub(super) fn culprit(course: &Course, examiner: &mut Examiner) -> Result<Option<usize>, Error> {
    if course.misuses_memory_before(usize::MAX, examiner)? {
        let suspects = course.suspects(Part::Independent);
        if let Some(step) = first_bad(&suspects, |end| course.misuses_memory_before(end, examiner))?
            && !course.fails_before(step, Part::Independent, examiner)?
        {
            return Ok(Some(step));
        }
    }
    let part = course.last_part();
    first_bad(&course.suspects(part), |end| course.fails_before(end, part, examiner))
}

/// A step such that all is well when the `suspects` stop before it, and not when they stop after it.
/// There is none if it is bad without any of them, or well with all.
fn first_bad(
    suspects: &[usize],
    mut is_bad_before: impl FnMut(usize) -> Result<bool, Error>,
) -> Result<Option<usize>, Error> {
    let mut is_bad_with = |count| is_bad_before(suspects.get(count).copied().unwrap_or(usize::MAX));
    if suspects.is_empty() || is_bad_with(0)? {
        return Ok(None);
    }
    let (mut good, mut bad) = (0, suspects.len());
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        if is_bad_with(middle)? { bad = middle } else { good = middle }
    }
    // That it is bad with all of them was only assumed.
    Ok((bad < suspects.len() || is_bad_with(bad)?).then(|| suspects[good]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_culprit_is_found_and_none_is_invented() {
        let suspects = [1, 2, 5, 8, 9];
        for culprit in suspects {
            assert_eq!(first_bad(&suspects, |end| Ok(end > culprit)), Ok(Some(culprit)));
        }
        for is_bad in [false, true] {
            assert_eq!(first_bad(&suspects, |_| Ok(is_bad)), Ok(None));
        }
    }
}
