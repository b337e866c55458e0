//! Into SSA form, out of it, and the check that a function is in it.

mod construct;
mod destruct;
mod verify;

pub(crate) use construct::{enter, repair};
pub(crate) use destruct::leave;
pub(crate) use verify::verify;
