pir 1

function i32 @commuted(i32 %a, i32 %b) {
  %x = mul i32 %a, %b
  %y = mul i32 %b, %a
  %r = add i32 %x, %y
  return %r
}

function i32 @repeated_test(i32 %a, i32 %b) {
  branch slt i32 %a, %b, less, done
less:
  branch sle i32 %b, %a, done, still_less
still_less:
  return 1
done:
  return 0
}

function i32 @keep_in_sibling_blocks(i32 %a, i32 %b) {
  branch slt i32 %a, %b, left, right
left:
  %x = mul i32 %a, %b
  return %x
right:
  %y = mul i32 %a, %b
  return %y
}

function i32 @keep_unordered_floats(f64 %a, f64 %b) {
  %c = fsub f64 %a, %b
  branch flt f64 %c, 0.0, done, not_less
not_less:
  %r = cmp fge f64 %c, 0.0
  return %r
done:
  return 2
}
