//! The checksum that a program prints: its C text and the same computation in Rust, side by side.

pub(super) const DEFINITION: &str = "\
static unsigned long long checksum;

static void mix(unsigned long long value) {
    checksum = (checksum ^ value) * 0x9e3779b97f4a7c15ULL + 1;
    checksum ^= checksum >> 29;
}
";

pub(super) fn mix(checksum: u64, value: u64) -> u64 {
    let checksum = (checksum ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
    checksum ^ (checksum >> 29)
}

pub(super) const PRINT: &str = r#"printf("checksum %llx\n", checksum);"#;

pub(super) fn line(checksum: u64) -> String {
    format!("checksum {checksum:x}\n")
}

/// How a floating-point value becomes an integer to mix in.
#[derive(Clone, Copy, Debug)]
pub(super) enum FloatDigest {
    /// Sees every bit, but needs `memcpy`.
    Bits,
    /// Relies on the evaluator's bound on magnitudes.
    Scaled,
}

impl FloatDigest {
    pub(super) fn definition(self) -> &'static str {
        match self {
            FloatDigest::Bits => {
                "\
static void mix_real(double value) {
    unsigned long long bits;
    memcpy(&bits, &value, 8);
    mix(bits);
}
"
            }
            FloatDigest::Scaled => {
                "\
static void mix_real(double value) {
    if (value * value < 1e19)
        value *= 274877906944.0;
    mix((long long)(value * 0.0009765625));
}
"
            }
        }
    }

    pub(super) fn apply(self, value: f64) -> u64 {
        match self {
            FloatDigest::Bits => value.to_bits(),
            FloatDigest::Scaled => {
                let scaled = if value * value < 1e19 { value * 274_877_906_944.0 } else { value };
                (scaled * 0.000_976_562_5) as i64 as u64
            }
        }
    }
}
