//! The traits of the exported types. This test is that it compiles.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use rcdcheck::{
    Arrival, Certificate, Claims, Conjecture, Cost, CostBuilder, Error, ErrorKind, Estimate, GraphKind, Group, Harness,
    Input, LinearRule, Norm, Number, Numbers, Optimum, Outcome, Pair, PaperBound, Parameters, PiecewiseQuadratic,
    Problem, Quadratic, Quantity, Random, Replacement, ReplacementLaw, Report, Scenario, ScenarioBuilder, Sdpa,
    Simulation, Smooth, SmoothFamily, Solution, Spectrum, Statement, SteadyState, Tracking, Tuning, UpdateRule, Values,
    Verdict, WorstCase,
};
use serde::Serialize;

/// Compiles only if each type has all the traits.
macro_rules! implement {
    ([$($kind:ty),*]: $($traits:tt)*) => {
        const _: fn() = || {
            fn has<T: ?Sized + $($traits)*>() {}
            $(has::<$kind>();)*
        };
    };
}

/// What a type of plain data has.
trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

implement!([Quantity, Replacement, GraphKind]: Plain + Copy + Eq + Hash);
implement!([Verdict, ErrorKind, SmoothFamily, Group, Norm]: Plain + Copy + Eq);
implement!([Estimate, Spectrum, PaperBound]: Plain + Copy + PartialEq);
implement!([Scenario, Certificate, Statement, Sdpa]: Plain + PartialEq);
implement!([LinearRule]: Plain + Eq);
implement!([Harness, Input, ScenarioBuilder, Norm]: Plain + Default);
implement!([CostBuilder, Number, Numbers, Random, Error]: Plain);
implement!([Outcome, Solution, Tracking, Values, Optimum, Report]: Plain);
implement!([WorstCase]: Plain);
implement!([SteadyState]: Plain);
implement!([Tuning]: Plain);
implement!([Quadratic, PiecewiseQuadratic, Smooth]: Plain + Cost);

// These hold a cost or a closure of the caller's, or borrow from a computation.
implement!([Problem, Claims]: Clone + Debug + Send + Sync + Unpin + 'static);
implement!([Conjecture]: Clone + Send + Sync + Unpin + 'static);
implement!([Pair<'_>, Parameters<'_>]: Copy + Debug + Send + Sync + Unpin);
implement!([Parameters<'_>]: UnwindSafe + RefUnwindSafe);
implement!([Arrival<'_>]: Debug + Unpin);
implement!([Simulation<'_>]: Send + Sync + Unpin);

implement!([Outcome, Verdict, Estimate]: Serialize);
implement!([Outcome, Verdict, Certificate]: Display);
implement!([Error]: std::error::Error);

implement!([dyn Cost]: Any + Debug + Send + Sync);
implement!([dyn ReplacementLaw, dyn UpdateRule]: Sync);

implement!([Number, Numbers]: From<i32> + From<i64> + From<u32> + From<u64> + From<usize> + From<f32> + From<f64>);
implement!([Number, Numbers]: From<String> + for<'a> From<&'a str>);

/// The conversions that hold for whatever converts to a number, a type of the caller's included.
fn _lists<T: Into<Number> + Clone, const N: usize>(one: T, array: [T; N], list: Vec<T>) -> [Numbers; 5] {
    [Numbers::from(one), array.into(), list[..].into(), list.iter().cloned().collect(), list.into()]
}
