//! The built-in functions that look at stack frames, or go back to one.

use super::{Checker, Purpose};
use crate::c::ast::{ExpressionId, Intrinsic};
use crate::c::token::Position;
use crate::c::types::{Length, Type};
use crate::c::unit::Checked;

const MAX_LEVEL: i128 = 255;
/// Enough for the `jmp_buf` of every target.
const JUMP_BUFFER_WORDS: u64 = 64;

impl Checker<'_> {
    /// As with gcc, a level above 0 means something only if the callers keep frame pointers.
    pub(super) fn frame_address(
        &mut self,
        level: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let level @ 0..=MAX_LEVEL = self.integer_constant(level, "the level")? else {
            return self.unit.fail(at, format!("the level must be from 0 to {MAX_LEVEL}"));
        };
        let (own, link) = (
            self.intrinsic(Intrinsic::FrameAddress, None, Type::VOID_POINTER, at),
            self.types().model.frame_record,
        );
        (0..level)
            .try_fold(own, |frame, _| self.word(frame, link, at).and_then(|it| self.value(it)))
    }

    pub(super) fn return_address(
        &mut self,
        level: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let frame = self.frame_address(level, at)?;
        let place = self.word(frame, self.types().model.frame_record + 1, at)?;
        self.value(place)
    }

    /// The program's buffer has only five words, so it points to one for the library in this frame.
    pub(super) fn set_jump(&mut self, buffer: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let ty = self.unit.types.array_of(Type::LONG, Length::Known(JUMP_BUFFER_WORDS));
        let own = self.temporary(ty, at);
        let (own, link) = (self.local(own, at), self.word(buffer, 0, at)?);
        let linked = self.assign(link, own, at)?;
        self.call_library("_setjmp", &mut [linked], at)
    }

    pub(super) fn long_jump(
        &mut self,
        buffer: ExpressionId,
        value: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let link = self.word(buffer, 0, at)?;
        self.call_library("_longjmp", &mut [link, value], at)
    }

    /// `((void **)address)[index]`
    fn word(&mut self, address: ExpressionId, index: i8, at: Position) -> Checked<ExpressionId> {
        let address = self.convert_for(Purpose::Argument(1), address, Type::VOID_POINTER)?;
        let words = self.pointer_to(Type::VOID_POINTER, address);
        let index = self.integer(index.into(), Type::LONG, at);
        self.subscript(words, index, at)
    }
}
