//! The callee's side of a call: parameters and returns.

use super::call::changes_class;
use super::{FunctionFacts, Selector};
use crate::backend::abi::{Passing, Place};
use crate::backend::mir::{Address, Base, FramePlace, MInst};
use crate::entity::List;
use crate::ir::{AbiType, Conversion, Operand, Parameter, Signature, Type, VReg};

pub(super) const INCOMING: Address<VReg> = Address::new(Base::Frame(FramePlace::Incoming), 0);

impl Selector<'_> {
    /// Starts a function, and brings its parameters to where the IR expects them.
    pub(crate) fn entry(&mut self, signature: Signature, params: &[Parameter<VReg>]) {
        self.selection.code.clear();
        self.selection.function =
            FunctionFacts { signature: Some(signature), ..FunctionFacts::default() };
        let layout = self.layout(signature);
        let data = &self.declarations.signatures[signature];
        let parameters = || data.params.iter().zip(&layout.params).zip(params);

        let tied: Vec<List> = parameters()
            .map(|((&ty, passing), &parameter)| match (passing, parameter) {
                (Passing::Parts(parts), Parameter::Reg(reg)) => {
                    self.expect_parts(ty, parts, Some(reg))
                }
                (Passing::Parts(parts), _) => self.expect_parts(ty, parts, None),
                (&Passing::Reference(place), _) => self.expect_address(place),
                (Passing::Stack(_) | Passing::X87(_), _) => List::default(),
            })
            .collect();
        let result = match layout.result {
            Passing::Reference(place) => Some((place, self.expect_address(place))),
            _ => None,
        };
        let unnamed = data.named.map(|_| self.expect_unnamed(&layout));
        self.push(MInst::Entry { outputs: List::since(0, &self.selection.code.ties) });

        if let Some(unnamed) = unnamed {
            self.save_unnamed(unnamed);
        }
        self.selection.function.result_address =
            result.map(|(place, tied)| self.received_address(place, tied));
        for (((&ty, passing), &parameter), tied) in parameters().zip(tied) {
            self.receive(ty, passing, parameter, tied);
        }
    }

    fn expect_address(&mut self, place: Place) -> List {
        let start = self.selection.code.ties.len();
        if let Place::Reg(fixed) = place {
            let reg = self.regs.push(Type::Ptr);
            self.tie(reg, fixed);
        }
        List::since(start, &self.selection.code.ties)
    }

    fn received_address(&mut self, place: Place, tied: List) -> VReg {
        match place {
            Place::Reg(_) => self.selection.code.ties[tied.range().start].reg,
            Place::Stack(offset) => self.load(Type::Ptr, INCOMING, offset),
        }
    }

    fn receive(&mut self, ty: AbiType, passing: &Passing, parameter: Parameter<VReg>, tied: List) {
        let slot = match (parameter, passing) {
            (Parameter::Slot(slot), _) => slot,
            (Parameter::Reg(dst), Passing::Parts(parts)) => {
                let ty = ty.operand_type();
                if let Place::Stack(offset) = parts[0].place {
                    let address = self.displaced(INCOMING, offset as i32);
                    self.load_into(ty, false, dst, address);
                } else if changes_class(ty, parts[0]) {
                    let bits = Operand::Reg(self.selection.code.ties[tied.range().start].reg);
                    self.convert(Conversion::Bitcast, ty.as_integer(), ty, dst, bits);
                }
                return;
            }
            (Parameter::Reg(_), _) => unreachable!("a scalar is passed as one part"),
        };
        let to = self.address(Operand::Slot(slot, 0), 0);
        let from = match *passing {
            Passing::Parts(ref parts) => return self.store_parts(parts, tied, to),
            Passing::Stack(offset) => self.displaced(INCOMING, offset as i32),
            Passing::Reference(place) => {
                Address::new(Base::Reg(self.received_address(place, tied)), 0)
            }
            Passing::X87(_) => unreachable!("no argument is passed on the x87's stack"),
        };
        self.copy_block(to, from, self.declarations.layout(ty).0);
    }

    pub(super) fn current_signature(&self) -> Signature {
        self.selection.function.signature.expect("a function starts with its entry")
    }

    pub(super) fn return_from_function(&mut self, value: Option<Operand<VReg>>) {
        let signature = self.current_signature();
        let layout = self.layout(signature);
        let result = self.declarations.signatures[signature].result.zip(value);
        let destination = self.selection.function.result_address;
        if let (Some((ty, value)), Some(to)) = (result, destination) {
            let from = self.address(value, 0);
            self.copy_block(Address::new(Base::Reg(to), 0), from, self.declarations.layout(ty).0);
        }
        let start = self.selection.code.ties.len();
        match (result, &layout.result) {
            (Some((ty, value)), Passing::Parts(parts)) => self.give_parts(ty, parts, value, true),
            (Some((_, value)), &Passing::X87(count)) => self.push_x87_result(count, value),
            _ => {}
        }
        if let (Some(address), Some(fixed)) = (destination, layout.returned_reference) {
            self.tie(address, fixed);
        }
        self.push(MInst::Return { inputs: List::since(start, &self.selection.code.ties) });
    }
}
