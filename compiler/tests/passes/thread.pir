pir 1
; with: copy-prop cfg dce

function i32 @flag(i32 %a, i32 %b) {
  %both = copy i32 0
  branch eq i32 %a, 0, test, second
second:
  %both = cmp ne i32 %b, 0
test:
  %sum = add i32 %a, %b
  branch ne i32 %both, 0, yes, no
yes:
  return 1
no:
  return %sum
}

; The second test is laid out first, and both are decided by the edges into them.
function i32 @two_in_a_row(i32 %a, i32 %b) {
  %y = copy i32 %b
  branch eq i32 %b, 1, second, start
second:
  branch eq i32 %y, 0, yes, no
start:
  %x = copy i32 0
  branch eq i32 %a, 0, first, other
other:
  %x = add i32 %a, %b
first:
  %y = copy i32 0
  branch eq i32 %x, 0, second, no
yes:
  return 1
no:
  return %a
}

function i32 @keep_loop_header(i32 %n) {
  %i = copy i32 0
test:
  branch slt i32 %i, 10, body, done
body:
  %i = add i32 %i, %n
  jump test
done:
  return %i
}
