pir 1
; with: dce

function i8 @narrow_sum(i8 %a, i8 %b) {
  %x = sext i8 %a to i32
  %y = zext i8 %b to i32
  %sum = add i32 %x, %y
  %r = trunc i32 %sum to i8
  return %r
}

function i32 @narrow_comparison_becomes_unsigned(i32 %a, i32 %b) {
  %x = zext i32 %a to i64
  %y = zext i32 %b to i64
  %r = cmp slt i64 %x, %y
  return %r
}

function i32 @needless_extension(i32 %a) {
  %masked = and i32 %a, 127
  %low = trunc i32 %masked to i8
  %r = sext i8 %low to i32
  return %r
}

function i32 @signed_remainder_of_a_byte(i8 %a) {
  %x = zext i8 %a to i32
  %r = srem i32 %x, 16
  return %r
}

function i64 @cancel(i64 %a, i64 %b) {
  %sum = add i64 %a, %b
  %r = sub i64 %sum, %a
  return %r
}

function f64 @exact_reciprocal(f64 %x) {
  %r = fdiv f64 %x, 8
  return %r
}

function f64 @keep_inexact_reciprocal_and_signed_zero(f64 %x) {
  %a = fdiv f64 %x, 10
  %r = fadd f64 %a, 0.0
  return %r
}

function i32 @keep_comparison_of_unlike_extensions(i32 %a, i32 %b) {
  %x = sext i32 %a to i64
  %y = zext i32 %b to i64
  %r = cmp slt i64 %x, %y
  return %r
}

function i8 @keep_shift_past_the_narrow_width(i8 %a) {
  %x = zext i8 %a to i32
  %shifted = shl i32 %x, 9
  %r = trunc i32 %shifted to i8
  return %r
}

function i32 @keep_extension_of_a_sign_bit(i32 %a) {
  %masked = and i32 %a, 255
  %low = trunc i32 %masked to i8
  %r = sext i8 %low to i32
  return %r
}

function i32 @keep_sum_that_may_wrap(i32 %a) {
  %next = add checked i32 %a, 1
  %r = cmp sgt i32 %next, %a
  return %r
}

function i32 @constant_rotation(i32 %x) {
  %high = shl i32 %x, 5
  %low = lshr i32 %x, 27
  %r = xor i32 %low, %high
  return %r
}

function i64 @variable_rotation(i64 %x, i64 %n) {
  %opposite = neg i64 %n
  %up = and i64 %opposite, 63
  %down = and i64 %n, 63
  %high = shl i64 %x, %up
  %low = lshr i64 %x, %down
  %r = or i64 %high, %low
  return %r
}

function i32 @keep_rotation_that_doubles_at_zero(i32 %x, i32 %n) {
  %opposite = neg i32 %n
  %up = and i32 %opposite, 31
  %down = and i32 %n, 31
  %high = shl i32 %x, %up
  %low = lshr i32 %x, %down
  %r = add i32 %high, %low
  return %r
}

function i32 @keep_rotation_with_the_sign(i32 %x) {
  %high = shl i32 %x, 5
  %low = ashr i32 %x, 27
  %r = or i32 %high, %low
  return %r
}

function i32 @common_factor(i32 %a, i32 %b, i32 %c) {
  %left = and i32 %a, %b
  %right = and i32 %c, %a
  %r = xor i32 %left, %right
  return %r
}

function i32 @choice_of_bits(i32 %mask, i32 %set, i32 %clear) {
  %inverse = not i32 %mask
  %left = and i32 %inverse, %clear
  %right = and i32 %set, %mask
  %r = or i32 %left, %right
  return %r
}

function i32 @divisible(i32 %a) {
  %rest = srem i32 %a, 4
  %r = cmp eq i32 %rest, 0
  return %r
}

function i32 @keep_remainder_with_a_sign(i32 %a) {
  %rest = srem i32 %a, 4
  %r = cmp eq i32 %rest, 1
  return %r
}

function void @store_of_other_bits(ptr %p, f64 %x) {
  %bits = bitcast f64 %x to i64
  store i64 [%p], %bits
  return
}
