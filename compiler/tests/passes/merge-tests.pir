pir 1
; with: promote copy-prop cfg

function i32 @digit(i32 %c) {
  branch slt i32 %c, 3, no, second
second:
  branch sle i32 %c, 7, yes, no
yes:
  return 1
no:
  return 0
}

function i32 @one_of_three(i8 %c) {
  branch eq i8 %c, 0, yes, second
second:
  branch eq i8 %c, -1, yes, third
third:
  branch eq i8 %c, 1, yes, no
yes:
  return 1
no:
  return 0
}

function i32 @keep_gap(i32 %c) {
  branch eq i32 %c, 1, yes, second
second:
  branch eq i32 %c, 3, yes, no
yes:
  return 1
no:
  return 0
}

function i32 @keep_different_results(i32 %c) {
entry:
  branch slt i32 %c, 3, out, second
second:
  branch sle i32 %c, 7, yes, out
yes:
  return 1
out:
  %r = phi i32 [entry: 5, second: 6]
  return %r
}
