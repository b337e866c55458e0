//! Loops over arrays, as C programs write them, and near misses of what optimizers make of those.

use super::Writer;
use super::memory::Region;
use super::value::{I8, I32, I64, Type, Value};

/// A loop's counter, which stays within `0..count`.
struct Sweep {
    counter: Value,
    count: usize,
    element: Type,
    /// At least `count` elements, and the index of the first as the loop sees it.
    array: Region,
    bias: Value,
}

/// Writes the body of a loop, which may use a value that the loop does not change.
type SweepBody<W> = fn(&mut W, &Sweep, &Value);

impl Writer<'_, '_> {
    pub(super) fn array_loop(&mut self) {
        let bodies: [SweepBody<Self>; 6] =
            [Self::fill, Self::copy, Self::accumulate, Self::choose, Self::extend, Self::update];
        let (write, stride) = (self.choices.pick(&bodies), self.choices.pick(&[1, 1, 1, 1, 2, 3]));
        self.sweep(write, stride);
    }

    /// A loop that is likely to amount to `memset` or `memcpy`.
    pub(super) fn transfer_loop(&mut self) {
        let write = self.choices.pick::<SweepBody<Self>>(&[Self::fill, Self::copy]);
        self.sweep(write, 1);
    }

    fn sweep(&mut self, write: SweepBody<Self>, stride: i32) {
        let element = self.integer_type();
        let count = self
            .choices
            .pick(&[4, 6, 12, 18, 20, 24])
            .min(self.most_trips())
            .min(96 / element.size());
        let bias = match self.choices.below(3) {
            0 => I32.literal(0),
            1 => self.index_below(I32, 64),
            _ => self.operand(I32),
        };
        let bias = self.unary("copy", &bias);
        let array = self.region((count * element.size()).max(8), true);
        let bound = match self.choices.percent(35) {
            true => I32.spelled(count),
            false => {
                let opaque = self.operand(I32);
                self.immediate("urem", &opaque, count as u64 + 1)
            }
        };
        let last = self.immediate("sub", &bound, 1);
        let (start, test, step) = match self.choices.below(5) {
            0 => (last, "sge i32 {}, 0".to_owned(), -stride),
            1 => (I32.literal(0), format!("sle i32 {{}}, {last}"), stride),
            2 => (I32.literal(0), format!("ne i32 {{}}, {bound}"), 1),
            _ => (I32.literal(0), format!("slt i32 {{}}, {bound}"), stride),
        };
        let invariant = self.operand(element);
        let (invariant, counter) = (self.unary("copy", &invariant), self.unary("copy", &start));
        let [head, body, exit] = ["head", "body", "exit"].map(|name| self.name(name));
        self.bind(&head);
        self.line(format!("branch {}, {body}, {exit}", test.replace("{}", &counter.to_string())));
        self.bind(&body);
        let sweep = Sweep { counter: counter.clone(), count, element, array, bias };
        self.repeated(count, |writer| writer.scoped(|writer| write(writer, &sweep, &invariant)));
        self.line(format!("{counter} = add i32 {counter}, {step}"));
        self.line(format!("jump {head}"));
        self.bind(&exit);
        let address = self.displaced(&sweep.array.address, (count - 1) * element.size());
        let value = self.load_from(element, &address, 0);
        self.offer(value);
    }

    fn element_at(&mut self, array: &Value, element: Type, index: &Value) -> Value {
        let offset = self.immediate("mul", index, element.size() as u64);
        self.binary("ptradd", array, &offset)
    }

    fn own_element(&mut self, sweep: &Sweep, array: &Value) -> Value {
        let extension = self.choices.pick(&["sext", "sext", "sext", "zext"]);
        let index = self.cast(extension, &sweep.counter, I64);
        if self.choices.percent(70) {
            return self.element_at(array, sweep.element, &index);
        }
        // The same terms go into the index and into what is taken off the array's address.
        let (mut sides, bias) = ([index, I64.literal(0)], self.cast("sext", &sweep.bias, I64));
        let (count, size) = (self.choices.between(1, 3), I64.spelled(sweep.element.size()));
        let scaled_at = self.choices.between(0, count);
        for step in 0..=count {
            let (operation, term) = match self.choices.pick(&["add", "sub"]) {
                _ if step == scaled_at => ("mul", size.clone()),
                operation if self.choices.percent(60) => (operation, bias.clone()),
                operation => (operation, I64.spelled(self.choices.between(1, 40))),
            };
            sides = sides.map(|side| self.binary(operation, &side, &term));
        }
        let back = self.unary("neg", &sides[1]);
        let base = self.binary("ptradd", array, &back);
        self.binary("ptradd", &base, &sides[0])
    }

    fn fill(&mut self, sweep: &Sweep, invariant: &Value) {
        let (ty, address) = (sweep.element, self.own_element(sweep, &sweep.array.address));
        let value = match ty == I8 || self.choices.percent(15) {
            true => invariant.clone(),
            false => ty.literal(self.choices.pick(&[0, u64::MAX, 0x0101_0101_0101_0101, 0x0101])),
        };
        self.line(format!("store {ty} [{address}], {value}"));
    }

    /// The two arrays may overlap.
    fn copy(&mut self, sweep: &Sweep, _: &Value) {
        let size = sweep.count * sweep.element.size();
        let mut source = self.region(size, false);
        if self.choices.percent(50) {
            let (name, contents) = (self.name("@array"), self.numbers(I64, size.div_ceil(8), 0));
            self.head.push(format!("data {name} {{ {contents} }}"));
            source = Region::writable(name, size);
        }
        let [from, to] = [&source, &sweep.array].map(|it| self.own_element(sweep, &it.address));
        let value = self.load_from(sweep.element, &from, 0);
        self.line(format!("store {} [{to}], {value}", sweep.element));
    }

    /// Adds the elements to a place in memory, which may be one of them.
    fn accumulate(&mut self, sweep: &Sweep, invariant: &Value) {
        let (ty, total) = (sweep.element, self.region(8, true).address);
        let address = self.own_element(sweep, &sweep.array.address);
        let (value, old) = (self.load_from(ty, &address, 0), self.load_from(ty, &total, 0));
        let new = self.binary("add", &old, &value);
        let store = format!("store {ty} [{total}], {new}");
        match self.choices.percent(30) {
            true => _ = self.when(&format!("ult {ty} {value}, {invariant}"), |it| it.line(store)),
            false => self.line(store),
        }
    }

    /// A branch that goes the same way in every trip.
    fn choose(&mut self, sweep: &Sweep, invariant: &Value) {
        let condition =
            format!("slt {} {invariant}, {}", sweep.element, self.constant(sweep.element));
        self.when(&condition, |writer| writer.update(sweep, invariant));
        self.line("%sum = mul i64 %sum, 3");
    }

    /// An index that may wrap on its way, and is only used as a number.
    fn extend(&mut self, sweep: &Sweep, _: &Value) {
        let factor = self.choices.pick(&[1, 1, 3, 1 << 28]);
        let scaled = self.immediate("mul", &sweep.counter, factor);
        let index = self.binary("add", &scaled, &sweep.bias);
        let offset = self.choices.pick(&[1, u64::MAX, 1 << 30]);
        let nearby = self.immediate("add", &index, offset);
        for index in [index, nearby] {
            let wide = self.cast("sext", &index, I64);
            self.offer(wide);
        }
    }

    /// Changes each element, through an address that takes the bias off again.
    fn update(&mut self, sweep: &Sweep, invariant: &Value) {
        let low = self.immediate("and", &sweep.bias, 0xffff);
        let index = self.binary("add", &low, &sweep.counter);
        let [index, low] = [index, low].map(|it| self.cast("sext", &it, I64));
        let index = self.binary("sub", &index, &low);
        let address = self.element_at(&sweep.array.address, sweep.element, &index);
        let old = self.load_from(sweep.element, &address, 0);
        let operation = self.choices.pick(&["add", "xor", "mul"]);
        let (partial, constant) =
            (self.binary(operation, &old, invariant), self.constant(sweep.element));
        let new = self.binary(operation, &partial, &constant);
        self.line(format!("store {} [{address}], {new}", sweep.element));
    }
}
