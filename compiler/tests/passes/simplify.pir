pir 1
; level: O1
; with: dead-definitions

function i32 @chain(i32 %x) {
  %a = add i32 %x, 1
  %b = copy i32 %a
  %c = sub i32 %b, 3
  %d = mul i32 %c, 8
  return %d
}

function i32 @address(ptr %p) {
  %q = ptradd ptr %p, 12
  %r = load i32 [%q+4]
  return %r
}

function i32 @branch_on_a_flag_that_is_used_later(i32 %x, i32 %y) {
  %flag = cmp ult i32 %x, %y
  branch eq i32 %flag, 0, no, yes
yes:
  return %flag
no:
  return 7
}

function i32 @keep_when_an_input_is_written_again(i32 %x, i32 %y) {
  %a = add i32 %x, 1
  %x = mul i32 %y, %y
  %b = add i32 %a, 2
  %r = xor i32 %b, %x
  return %r
}

function i32 @keep_a_constant_that_one_path_changes(i32 %x) {
  %a = copy i32 1
  branch eq i32 %x, 0, done, change
change:
  %a = copy i32 2
done:
  %r = add i32 %a, 1
  return %r
}

function i32 @lanes_of_an_insertion(i32 %x, i32 %y) {
  %all = vector splat i32 %x
  %mixed = vector insert i32 [2] %all, %y
  %put = vector extract i32 [2] %mixed
  %other = vector extract i32 [0] %all
  %r = sub i32 %put, %other
  return %r
}

function i16 @keep_a_lane_of_another_width(i32 %x) {
  %all = vector splat i32 %x
  %r = vector extract i16 [1] %all
  return %r
}
