//! What a user can ask of the generators.

use std::fmt;

use super::Generator;

/// Options that every generator takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    size: u32,
    variant: u64,
    disabled: Vec<&'static str>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { size: Self::DEFAULT_SIZE, variant: 0, disabled: Vec::new() }
    }
}

impl Settings {
    /// Sizes are percentages of the default amount of code.
    pub const DEFAULT_SIZE: u32 = 100;
    /// The largest size.
    pub const MAX_SIZE: u32 = 10_000;

    /// Sets the amount of code, as a percentage of the default, clamped to `1..=MAX_SIZE`.
    pub fn set_size(&mut self, size: u32) {
        self.size = size.clamp(1, Self::MAX_SIZE);
    }

    /// Asks for a variant of each C program: code that its inputs never reach is changed, and the
    /// output stays the same. Variant 0 is the program itself. Other generators have no variants.
    pub fn set_variant(&mut self, variant: u64) {
        self.variant = variant;
    }

    /// Switches the feature called `name` off in every generator that has it.
    pub fn disable(&mut self, name: &str) -> Result<(), UnknownFeature> {
        let mut known = Generator::ALL.iter().flat_map(|generator| generator.features());
        let feature = known.find(|feature| **feature == name);
        self.disabled.push(feature.ok_or_else(|| UnknownFeature { name: name.to_owned() })?);
        Ok(())
    }

    /// The flags of `plumb` that give these settings, with their values.
    pub(crate) fn flags(&self) -> impl Iterator<Item = (&'static str, String)> {
        let flags = [
            ("--size", self.size.to_string(), self.size != Self::DEFAULT_SIZE),
            ("--variant", self.variant.to_string(), self.variant != 0),
            ("--disable", self.disabled.join(","), !self.disabled.is_empty()),
        ];
        flags.into_iter().filter_map(|(flag, value, is_set)| is_set.then_some((flag, value)))
    }

    pub(crate) fn is_disabled(&self, name: &str) -> bool {
        self.disabled.contains(&name)
    }

    pub(crate) fn variant(&self) -> u64 {
        self.variant
    }

    /// What `amount` at the default size becomes at this one. At least 1.
    pub(crate) fn scale(&self, amount: usize) -> usize {
        (amount * self.size as usize / Self::DEFAULT_SIZE as usize).max(1)
    }
}

/// No generator has a feature of this name. The message lists the names that exist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownFeature {
    name: String,
}

impl fmt::Display for UnknownFeature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "unknown feature `{}`; the features are", self.name)?;
        for generator in Generator::ALL {
            write!(formatter, "\n  {}: {}", generator.name(), generator.features().join(", "))?;
        }
        Ok(())
    }
}

impl std::error::Error for UnknownFeature {}
