//! Constant vectors, as the bytes that they have in memory.

use super::{Contents, Evaluator, Value};
use crate::c::ast::{ExpressionId, ExpressionKind, VectorOperation};
use crate::c::types::{Type, Vector};

/// How many levels of the evaluator's depth an operation on vectors counts for: its frames are larger.
const DEPTH_OF_OPERATION: u32 = 8;

/// An operation on more lanes than this is not a constant, so that none takes long.
const MAX_LANES: u32 = 256;

impl Evaluator<'_> {
    /// The lanes of an integer vector modulo `count`, if they are constant and defined.
    pub(crate) fn defined_indices(mut self, id: ExpressionId, count: u32) -> Option<Vec<u32>> {
        self.indices(id, count).filter(|_| !self.met_undefined)
    }

    fn indices(&mut self, id: ExpressionId, count: u32) -> Option<Vec<u32>> {
        let index = |lane| match lane {
            Value::Integer(index) => Some(index as u32 % count),
            _ => None,
        };
        self.lanes(id)?.into_iter().map(index).collect()
    }

    fn lanes(&mut self, id: ExpressionId) -> Option<Vec<Value>> {
        let vector = self.types.as_vector(self.ty(id)).filter(|it| it.lanes <= MAX_LANES)?;
        let bytes = self.bytes_of(id)?;
        let size = self.types.lane_size(vector);
        (0..vector.lanes.into()).map(|it| self.scalar_at(&bytes, it * size, vector.lane)).collect()
    }

    /// The value of a cast of a vector to an integer.
    #[inline(never)]
    pub(super) fn bits_of_vector(&mut self, id: ExpressionId) -> Option<Value> {
        let bytes = self.bytes_of(id)?;
        self.scalar_at(&bytes, 0, self.ty(id))
    }

    /// The value of a vector, or of an integer that is cast to or from one.
    pub(super) fn bytes_of(&mut self, id: ExpressionId) -> Option<Contents> {
        self.deeper(DEPTH_OF_OPERATION, |this| {
            let mut bytes = Contents::default();
            match this.body.expressions[id].kind {
                ExpressionKind::Vector(operation, operands) => {
                    let operands = &this.body.arguments[operands.range()];
                    if let VectorOperation::Reinterpret = operation {
                        return this.bytes_of(operands[0]);
                    }
                    let vector =
                        this.types.as_vector(this.ty(id)).filter(|it| it.lanes <= MAX_LANES)?;
                    let size = this.types.lane_size(vector);
                    for (index, lane) in (0..).zip(this.operate(operation, operands, vector)?) {
                        this.store_scalar(&mut bytes, index * size, lane, vector.lane)?;
                    }
                }
                ExpressionKind::Load(place) if !this.reads_objects => {
                    let ExpressionKind::CompoundLiteral(_, steps) =
                        this.body.expressions[place].kind
                    else {
                        return None;
                    };
                    return this.contents(&this.body.initializers[steps.range()]).ok();
                }
                _ => this.store(&mut bytes, 0, id)?,
            }
            Some(bytes)
        })
    }

    fn operate(
        &mut self,
        operation: VectorOperation,
        operands: &[ExpressionId],
        result: Vector,
    ) -> Option<Vec<Value>> {
        if let VectorOperation::Instruction(_) = operation {
            return None;
        }
        let Some(Vector { lane: from, .. }) = self.types.as_vector(self.ty(operands[0])) else {
            return Some(vec![self.value(operands[0])?; result.lanes as usize]);
        };
        let mut lanes = self.lanes(operands[0])?;
        let (inputs, last) = (&operands[..operands.len() - 1], operands[operands.len() - 1]);
        match operation {
            VectorOperation::Shuffle => {
                if let [_, second] = *inputs {
                    lanes.extend(self.lanes(second)?);
                }
                let indices = self.indices(last, lanes.len() as u32)?;
                Some(indices.into_iter().map(|index| lanes[index as usize]).collect())
            }
            VectorOperation::Pick => {
                lanes.extend(self.lanes(operands[1])?);
                let pick = |&index| match self.value(index)? {
                    Value::Integer(index) => lanes.get(index as usize).copied(),
                    _ => None,
                };
                operands[2..].iter().map(pick).collect()
            }
            _ => {
                let others = if inputs.is_empty() { lanes.clone() } else { self.lanes(last)? };
                let pairs = lanes.into_iter().zip(others);
                pairs.map(|pair| self.on_lane(operation, pair, from, result.lane)).collect()
            }
        }
    }

    fn on_lane(
        &mut self,
        operation: VectorOperation,
        (left, right): (Value, Value),
        from: Type,
        to: Type,
    ) -> Option<Value> {
        match operation {
            VectorOperation::Arithmetic(operator) => self.arithmetic(operator, left, right, to),
            VectorOperation::Compare(comparison) => {
                Some(Value::Integer(-i128::from(self.compare(comparison, left, right, from)?)))
            }
            VectorOperation::Negate => self.negate(left, to),
            _ => self.convert(left, from, to),
        }
    }
}
