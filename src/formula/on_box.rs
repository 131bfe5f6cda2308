//! A formula on a whole box of parameters at once.

use super::Formula;
use super::operation::{Binary, Operation, Truth, Unary, Width};
use crate::number::{Enclosing, Interval, RationalInterval, Varying};

/// A formula with its constants rounded outward, to evaluate on many boxes.
pub(crate) struct BoxFormula(Vec<Instruction>);

enum Instruction {
    Constant(Interval),
    Name(usize),
    Unary(Unary),
    Binary(Binary),
}

impl BoxFormula {
    pub fn new(formula: &Formula) -> Self {
        let mut instructions = Vec::new();
        for operation in &formula.operations {
            instructions.push(match operation {
                Operation::Constant(value) => Instruction::Constant(value.into()),
                Operation::Name(index) => Instruction::Name(*index),
                Operation::Unary(unary) => Instruction::Unary(*unary),
                Operation::Binary(binary) => Instruction::Binary(*binary),
            });
        }
        Self(instructions)
    }

    /// The value on the box. It is undefined unless the formula is surely defined on all of it.
    pub fn evaluate(&self, value_of: impl Fn(usize) -> Varying) -> Varying {
        let mut stack: Vec<Varying> = Vec::with_capacity(8);
        for instruction in &self.0 {
            let value = match instruction {
                Instruction::Constant(value) => (*value).into(),
                Instruction::Name(index) => value_of(*index),
                Instruction::Unary(unary) => apply_unary(*unary, pop(&mut stack)),
                Instruction::Binary(binary) => {
                    let right = pop(&mut stack);
                    apply_binary(*binary, pop(&mut stack), right)
                }
            };
            stack.push(value);
        }
        pop(&mut stack)
    }

    /// Whether a condition is surely false on all of the box.
    pub fn is_false(&self, value_of: impl Fn(usize) -> Varying) -> bool {
        Truth::of(&self.evaluate(value_of).range().into()) == Some(Truth::False)
    }
}

fn pop(stack: &mut Vec<Varying>) -> Varying {
    stack.pop().unwrap_or(Varying::UNDEFINED)
}

fn apply_unary(unary: Unary, x: Varying) -> Varying {
    match unary {
        Unary::Negate => -x,
        Unary::Abs => x.abs(),
        Unary::Sqrt if x.range().low() >= 0.0 => x.sqrt(),
        Unary::Sqrt => Varying::UNDEFINED,
        Unary::Exp => x.exp(),
        Unary::Ln => x.ln(),
        Unary::Not => 1.0 - x,
    }
}

fn apply_binary(binary: Binary, left: Varying, right: Varying) -> Varying {
    match binary {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Power => left.pow(right),
        Binary::Min => left.min(right),
        Binary::Max => left.max(right),
        Binary::And | Binary::Or => on_ranges(binary, left, right),
        // The difference keeps what the two sides have in common.
        Binary::Compare(_) => on_ranges(binary, left - right, 0.0.into()),
    }
}

/// Conditions follow the rules that they have at a point.
fn on_ranges(binary: Binary, left: Varying, right: Varying) -> Varying {
    let [left, right] = [left, right].map(|x| RationalInterval::from(x.range()));
    binary.apply(left, right, Width::Range).rounded().into()
}
