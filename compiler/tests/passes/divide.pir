pir 1

function i32 @signed(i32 %x) {
  %r = sdiv i32 %x, -7
  return %r
}

function i32 @signed_power_of_two(i32 %x) {
  %r = srem i32 %x, 8
  return %r
}

function i32 @unsigned_with_a_long_multiplier(i32 %x) {
  %r = udiv i32 %x, 7
  return %r
}

function i32 @unsigned_that_looks_negative(i32 %x) {
  %r = urem i32 %x, 0xfffffffd
  return %r
}

function i8 @least_byte(i8 %x) {
  %r = sdiv i8 %x, -128
  return %r
}

function i32 @keep_variable(i32 %x, i32 %y) {
  %r = udiv i32 %x, %y
  return %r
}

function i64 @long_signed(i64 %x) {
  %r = sdiv i64 %x, 15
  return %r
}

function i64 @long_unsigned(i64 %x) {
  %r = urem i64 %x, 10
  return %r
}

function i64 @long_unsigned_with_a_long_multiplier(i64 %x) {
  %r = udiv i64 %x, 7
  return %r
}
