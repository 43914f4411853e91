//! The releases' public items, used as a dependent crate may use them. The compiler is the judge: this
//! code never runs, and stops compiling when an item goes, changes type, or gains a field or a variant.

/// The struct can be written with exactly these fields.
macro_rules! literal {
    ($($name:ident)::+ { $($field:tt: $type:ty),* }) => {
        let _ = $($name)::+ { $($field: any::<$type>()),* };
    };
}

/// It has these public fields, beside private ones.
macro_rules! fields {
    ($name:path { $($field:ident: $type:ty),* }) => {
        $(let _: $type = any::<$name>().$field;)*
    };
}

/// The enum has these variants, and may have gained more.
macro_rules! variants {
    ($name:ty, $($variant:ident $({ $($field:tt: $type:ty),* })?),*) => {{
        type Enum = $name;
        $(let _ = Enum::$variant { $($($field: any::<$type>()),*)? };)*
    }};
}

/// A match on these variants is exhaustive.
macro_rules! exactly {
    ($name:ty, $($variant:ident $({ $($fields:tt)* })?),*) => {{
        variants! { $name, $($variant $({ $($fields)* })?),* }
        type Enum = $name;
        let ($(Enum::$variant { .. })|*) = any::<Enum>();
    }};
}

macro_rules! call {
    ($($function:ident)::+($($argument:ty),*) -> $result:ty) => {
        let _: $result = $($function)::+($(any::<$argument>()),*);
    };
}

macro_rules! is {
    ($type:ty: $($bound:path),*) => {{
        fn implements<T: $($bound +)*>() {}
        implements::<$type>();
    }};
}

mod amms;
mod client;
mod math;
mod plan;
mod program;

const _: [fn(); 5] = [amms::released, client::released, math::released, plan::released, program::released];

fn any<T>() -> T {
    unreachable!("this code is only compiled")
}
