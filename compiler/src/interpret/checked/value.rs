//! Values and bytes that know which of their bits can be relied on.

use super::memory::ObjectId;
use crate::interpret::FaultKind;
use crate::interpret::arithmetic::word;
use crate::interpret::outcome::Stop;
use crate::ir::Type;

const POINTER_SIZE: u8 = 8;

/// Why bits are unknown. Where causes meet, the later one is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// Also stands when no bit is unknown.
    Address,
    ObjectOrder,
    Nan,
    Dangling,
    MissingReturn,
    Uninitialized,
}

impl Cause {
    const ALL: [Cause; 6] = {
        use Cause::*;
        [Address, ObjectOrder, Nan, Dangling, MissingReturn, Uninitialized]
    };

    /// The fault for when `what` depends on such bits.
    #[cold]
    pub(super) fn decides(self, what: &str) -> Stop {
        let (kind, source) = match self {
            Cause::Address => (FaultKind::AddressDependent, "the numeric value of an address"),
            Cause::ObjectOrder => {
                (FaultKind::AddressDependent, "where two objects lie relative to each other")
            }
            Cause::Nan => (FaultKind::NanDependent, "the sign or payload of a computed NaN"),
            Cause::Dangling => (FaultKind::Dangling, "the address of an object that has ended"),
            Cause::MissingReturn => {
                (FaultKind::MissingReturn, "the result of a function that returned none")
            }
            Cause::Uninitialized => (FaultKind::Uninitialized, "an uninitialized value"),
        };
        kind.because(format!("{what} depends on {source}"))
    }
}

/// Says that the low `count` bytes of a value are those of a pointer into `object`, from its byte
/// `first` on. A pointer thus survives being copied in pieces, even through wider integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Provenance {
    object: ObjectId,
    first: u8,
    count: u8,
    /// Of a piece: a digest of the offset, which tells apart the pieces of two pointers.
    digest: u8,
}

impl Provenance {
    const NONE: Provenance = Provenance { object: ObjectId::NONE, first: 0, count: 0, digest: 0 };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    /// A word, as [`word`] makes it. Of a pointer, the offset into its object.
    pub(super) bits: u64,
    /// The bits that may differ between correct executions, extended in the same way.
    pub(super) unknown: u64,
    pub(super) cause: Cause,
    provenance: Provenance,
}

impl Value {
    #[inline]
    pub(super) const fn known(bits: u64) -> Value {
        Value { bits, unknown: 0, cause: Cause::Address, provenance: Provenance::NONE }
    }

    pub(super) fn partly_known(ty: Type, bits: u64, unknown: u64, cause: Cause) -> Value {
        match word(ty, unknown) {
            0 => Value::known(word(ty, bits)),
            unknown => Value { unknown, cause, ..Value::known(word(ty, bits)) },
        }
    }

    pub(super) fn unknown(ty: Type, cause: Cause) -> Value {
        Value::partly_known(ty, 0, u64::MAX, cause)
    }

    /// The start of an object. Its alignment is all that is known of its address.
    #[inline]
    pub(super) fn pointer(object: ObjectId, align: u32) -> Value {
        let provenance = Provenance { object, count: POINTER_SIZE, ..Provenance::NONE };
        Value { unknown: u64::from(align).wrapping_neg(), provenance, ..Value::known(0) }
    }

    /// The object that this points into, if it is a whole pointer.
    #[inline]
    pub(super) fn object(self) -> Option<ObjectId> {
        (self.provenance.count == POINTER_SIZE).then_some(self.provenance.object)
    }

    /// The object that this points to the start of, on which `what` depends.
    pub(super) fn start_of_object(self, what: &str) -> Result<Option<ObjectId>, Stop> {
        match self.object() {
            Some(object) => Ok((self.bits == 0).then_some(object)),
            None => self.require(what).map(|_| None),
        }
    }

    /// A pointer into the same object.
    #[inline]
    pub(super) fn at(self, offset: u64) -> Value {
        Value { bits: offset, ..self }
    }

    /// The same, where the low `size` bytes are still those of `source`.
    pub(super) fn with_low_bytes_of(self, source: Value, size: u32) -> Value {
        let count = source.provenance.count.min(size as u8);
        Value {
            provenance: Provenance { count, digest: source.digest(), ..source.provenance },
            ..self
        }
    }

    #[inline]
    fn digest(self) -> u8 {
        match self.object() {
            Some(_) => (self.bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8,
            None => self.provenance.digest,
        }
    }

    /// The bits, which `what` depends on.
    #[inline]
    pub(super) fn require(self, what: &str) -> Result<u64, Stop> {
        if self.unknown == 0 { Ok(self.bits) } else { Err(self.cause.decides(what)) }
    }

    /// Reads as many cells as `ty` has bytes.
    #[inline]
    pub(super) fn from_cells(ty: Type, cells: &[Cell]) -> Value {
        let (mut bits, mut unknown) = (0, 0);
        for cell in cells.iter().rev() {
            bits = bits << 8 | u64::from(cell.bits);
            unknown = unknown << 8 | u64::from(cell.unknown);
        }
        let Cell { object, tag: first, digest, .. } = cells[0];
        if unknown == 0 && object == ObjectId::NONE {
            return Value::known(word(ty, bits));
        }
        let mut provenance = Provenance::NONE;
        if object != ObjectId::NONE {
            let continues = |&(cell, index): &(&Cell, u8)| {
                (cell.object, cell.tag, cell.digest) == (object, index, digest)
            };
            let count = cells.iter().zip(first..).take_while(continues).count() as u8;
            provenance = Provenance { object, first, count, digest };
        }
        let rest = cells[provenance.count.into()..].iter();
        let cause = rest.map(|cell| cell.cause()).max().unwrap_or(Cause::Address);
        Value { provenance, ..Value::partly_known(ty, bits, unknown, cause) }
    }

    /// Writes the low bytes.
    #[inline]
    pub(super) fn to_cells(self, cells: &mut [Cell]) {
        let (Provenance { object, first, count, .. }, digest) = (self.provenance, self.digest());
        for (cell, index) in cells.iter_mut().zip(0_u8..) {
            let (bits, unknown) =
                ((self.bits >> (8 * index)) as u8, (self.unknown >> (8 * index)) as u8);
            *cell = if index < count {
                Cell { bits, unknown, tag: first + index, digest, object }
            } else {
                Cell { bits, unknown, ..Cell::unknown(self.cause) }
            };
        }
    }
}

/// A byte of memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) bits: u8,
    pub(super) unknown: u8,
    /// Of a piece of a pointer, which byte it is. Of any other byte, an index into [`Cause::ALL`].
    tag: u8,
    digest: u8,
    /// What a piece of a pointer points into.
    object: ObjectId,
}

const _: () = assert!(size_of::<Cell>() == 8);

impl Cell {
    pub(super) const fn known(bits: u8) -> Cell {
        Cell { bits, unknown: 0, ..Cell::unknown(Cause::Address) }
    }

    pub(super) const fn unknown(cause: Cause) -> Cell {
        Cell { bits: 0, unknown: u8::MAX, tag: cause as u8, digest: 0, object: ObjectId::NONE }
    }

    pub(super) fn cause(self) -> Cause {
        match self.unknown != 0 && self.object == ObjectId::NONE {
            true => Cause::ALL[usize::from(self.tag)],
            false => Cause::Address,
        }
    }
}
