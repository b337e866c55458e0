//! Units linked in memory, on every target. The harness's tests run such images.

use std::path::Path;

use plumb_compiler::{Compiler, Image, Level, Object, Options, Permission, Source, Target};

const BASE: u64 = 0x10_0000;
const USER: &str = "extern int shared[]; int far(void); int *const pointer = shared + 1;
                    int get(void) { return far() + *shared; }";
const OWNER: &str = "int shared[2] = {5, 6};";

fn compile(target: Target, text: &str) -> Object {
    let source = Source::C { path: Path::new("unit.c"), text: text.as_bytes() };
    Compiler::new().compile(source, &Options::new(target, Level::O1)).unwrap()
}

/// The permission at a symbol, and the first eight bytes there.
fn look_at(image: &Image, name: &str) -> (Permission, u64) {
    let address = image.address_of(name).unwrap();
    let segment = image.segments().iter().rfind(|segment| segment.address <= address).unwrap();
    let bytes = &segment.bytes[(address - segment.address) as usize..][..8];
    (segment.permission, u64::from_le_bytes(bytes.try_into().unwrap()))
}

#[test]
fn symbols_get_their_contents_and_permissions() {
    const FAR: u64 = 0x7f12_3456_7000;
    for &target in Target::ALL {
        let units = [&compile(target, USER), &compile(target, OWNER)];
        let image = Image::link(&units, BASE, |name| (name == "far").then_some(FAR)).unwrap();
        let second_element = image.address_of("shared").unwrap() + 4;
        assert_eq!(look_at(&image, "shared"), (Permission::Write, 6 << 32 | 5));
        assert_eq!(look_at(&image, "pointer"), (Permission::Read, second_element));
        assert_eq!(look_at(&image, "get").0, Permission::Execute);
        let code = &image.segments()[0].bytes;
        assert!(code.windows(8).any(|bytes| bytes == FAR.to_le_bytes()), "no stub reaches 'far'");
    }
}

#[test]
fn a_failed_link_names_its_cause() {
    let [user, owner] = [USER, OWNER].map(|text| compile(Target::Aarch64, text));
    let foreign = compile(Target::Riscv64, OWNER);
    for (units, base, cause) in [
        ([&user, &owner], BASE, "undefined reference to 'far'"),
        ([&owner, &owner], BASE, "'shared' is defined in more than one unit"),
        ([&user, &foreign], BASE, "cannot be linked with one for riscv64"),
        ([&user, &owner], BASE + 1, "is not that of a page"),
    ] {
        let error = Image::link(&units, base, |_| None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
