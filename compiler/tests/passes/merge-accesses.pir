pir 1
; with: promote copy-prop dce

function i32 @low_byte_first(ptr %p, ptr %q) {
  %a = load i8 [%p+1]
  %b = load i8 [%p+0]
  %wide_a = zext i8 %a to i32
  %wide_b = zext i8 %b to i32
  %high = shl i32 %wide_a, 8
  %r = or i32 %high, %wide_b
  return %r
}

function i32 @high_byte_first(ptr %p, ptr %q) {
  %a = load i8 [%p+1]
  %b = load i8 [%p+2]
  %wide_a = zext i8 %a to i32
  %wide_b = zext i8 %b to i32
  %high = shl i32 %wide_a, 8
  %r = or i32 %high, %wide_b
  return %r
}

function i32 @keep_gap(ptr %p, ptr %q) {
  %a = load i8 [%p+1]
  %b = load i8 [%p+3]
  %wide_a = zext i8 %a to i32
  %wide_b = zext i8 %b to i32
  %high = shl i32 %wide_a, 8
  %r = or i32 %high, %wide_b
  return %r
}

function i32 @keep_other_shift(ptr %p, ptr %q) {
  %a = load i8 [%p+1]
  %b = load i8 [%p+2]
  %wide_a = zext i8 %a to i32
  %wide_b = zext i8 %b to i32
  %high = shl i32 %wide_a, 16
  %r = or i32 %high, %wide_b
  return %r
}

function i32 @keep_across_a_store(ptr %p, ptr %q) {
  %a = load i8 [%p+1]
  store i8 [%q+1], 5
  %b = load i8 [%p+2]
  %wide_a = zext i8 %a to i32
  %wide_b = zext i8 %b to i32
  %high = shl i32 %wide_a, 8
  %r = or i32 %high, %wide_b
  return %r
}

function void @bytes_of_a_value(ptr %p, i64 %x) {
  %top = lshr i64 %x, 16
  %high = trunc i64 %top to i8
  store i8 [%p], %high
  %middle = lshr i64 %x, 8
  %low = trunc i64 %middle to i8
  store i8 [%p+1], %low
  return
}

function void @constants(ptr %p) {
  store i8 [%p+3], -1
  store i16 [%p], -2
  store i8 [%p+2], 3
  return
}

function void @keep_stores_round_another(ptr %p, ptr %q) {
  store i16 [%p], 1
  store i32 [%q], 2
  store i16 [%p+2], 3
  return
}
