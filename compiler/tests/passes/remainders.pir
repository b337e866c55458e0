pir 1
; with: promote copy-prop

function i32 @quotient_first(i32 %a, i32 %b) {
  %q = sdiv i32 %a, %b
  %r = srem i32 %a, %b
  %both = xor i32 %q, %r
  return %both
}

function i64 @remainder_first(i64 %a, i64 %b) {
  %r = urem i64 %a, %b
  %twice = shl i64 %r, 1
  %q = udiv i64 %a, %b
  %both = xor i64 %q, %twice
  return %both
}

function i32 @keep_other_sign(i32 %a, i32 %b) {
  %q = sdiv i32 %a, %b
  %r = urem i32 %a, %b
  %both = xor i32 %q, %r
  return %both
}
