//! Named features and swarm selection.
//!
//! Programs that all use everything resemble each other, and one construct often hides the faults
//! of another. So each program first switches a random subset of its generator's features off.

use std::marker::PhantomData;

use super::{Choices, Settings};

/// A generator's list of features. Declare one with [`features!`].
pub(crate) trait Feature: Copy + 'static {
    const ALL: &'static [Self];
    /// The names that users see, in the order of `ALL`.
    const NAMES: &'static [&'static str];
    fn index(self) -> usize;
}

/// Declares an enum that implements [`Feature`]: `features! { enum Name { Variant = "name", } }`.
macro_rules! features {
    ($(#[$outer:meta])* $visibility:vis enum $name:ident {
        $($(#[$inner:meta])* $variant:ident = $text:literal,)*
    }) => {
        $(#[$outer])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name { $($(#[$inner])* $variant,)* }

        impl $crate::generate::Feature for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];
            const NAMES: &'static [&'static str] = &[$($text,)*];
            fn index(self) -> usize {
                const { assert!(<Self as $crate::generate::Feature>::ALL.len() <= 128) };
                self as usize
            }
        }
    };
}
pub(crate) use features;

/// How many features in a hundred a program drops. It varies too, to give both rich programs and
/// ones that dwell on a few constructs.
const DROP_PERCENTS: [u32; 6] = [0, 10, 20, 30, 45, 60];

/// A set of one generator's features.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FeatureSet<F> {
    bits: u128,
    marker: PhantomData<F>,
}

impl<F: Feature> FeatureSet<F> {
    pub(crate) fn empty() -> Self {
        FeatureSet { bits: 0, marker: PhantomData }
    }

    /// The features that one program may use: a random subset of those that `settings` allow.
    pub(crate) fn swarm(choices: &mut Choices<'_>, settings: &Settings) -> Self {
        let drop_percent = choices.pick(&DROP_PERCENTS);
        let mut set = Self::empty();
        for (&feature, name) in F::ALL.iter().zip(F::NAMES) {
            if !choices.percent(drop_percent) && !settings.is_disabled(name) {
                set.insert(feature);
            }
        }
        set
    }

    pub(crate) fn contains(self, feature: F) -> bool {
        self.bits >> feature.index() & 1 != 0
    }

    pub(crate) fn insert(&mut self, feature: F) {
        self.bits |= 1 << feature.index();
    }

    pub(crate) fn remove(&mut self, feature: F) {
        self.bits &= !(1 << feature.index());
    }

    /// The members' names, in the order of their declaration.
    pub(crate) fn names(self) -> Vec<&'static str> {
        let members = F::ALL.iter().filter(|&&feature| self.contains(feature));
        members.map(|feature| F::NAMES[feature.index()]).collect()
    }
}
