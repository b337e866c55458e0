pir 1
; level: O1

function i32 @constant_branch(i32 %x) {
  branch slt i32 1, 2, yes, no
yes:
  return %x
no:
  return 0
}

function i32 @constant_switch(i32 %x) {
  switch i8 -1, other [1: one, 255: all]
one:
  return 1
all:
  return %x
other:
  return 0
}

function i32 @empty_blocks(i32 %x) {
  branch eq i32 %x, 0, first, done
first:
  jump second
second:
  jump last
done:
  return 1
last:
  return 2
}

function i32 @empty_cycle(i32 %x) {
  branch ne i32 %x, 12345, done, ping
ping:
  jump pong
pong:
  jump ping
done:
  return %x
}

; A NaN is not equal to itself.
function i32 @keep_float_against_itself(f64 %x) {
  %y = fsub f64 %x, %x
  branch feq f64 %y, %y, yes, no
yes:
  return 1
no:
  return 0
}
