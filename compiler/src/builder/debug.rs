//! Debug information, which only the C front end gives so far.

use super::Builder;
use crate::ir::Location;
use crate::ir::debug::{DebugInfo, Place};

impl Builder<'_> {
    /// The unit has debug information once this has been called.
    pub(crate) fn debug_info(&mut self) -> &mut DebugInfo {
        self.declarations.debug.get_or_insert_default()
    }

    /// Says where the instructions that follow come from. Before a function begins, it says where
    /// that is.
    pub(crate) fn locate(&mut self, place: Place) -> Location {
        let location = self.debug_info().places.push(place);
        self.sink.locate(&self.declarations, &mut self.body, location);
        location
    }
}
