pir 1
; with: copy-prop

function i32 @constant_round_a_loop(i32 %n) {
  %x = copy i32 1
loop:
  branch eq i32 %x, 1, next, change
change:
  %x = add i32 %x, 1
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %x
}

function i32 @branch_after_truncation() {
  %low = trunc i32 256 to i8
  branch eq i8 %low, 0, yes, no
yes:
  return 1
no:
  return 0
}

function i32 @keep_counter(i32 %n) {
  %i = copy i32 0
loop:
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %i
}

function i32 @keep_division_that_traps(i32 %x) {
  branch eq i32 %x, 12345, divide, done
divide:
  %x = sdiv i32 1, 0
done:
  return %x
}
