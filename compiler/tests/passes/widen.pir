pir 1
; with: preheaders copy-prop algebra dce

function i64 @upward_from_zero(i32 %n) {
  %i = copy i32 0
  %sum = copy i64 0
loop:
  %wide = sext i32 %i to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}

function i64 @guarded_start_and_an_offset(i32 %i, i32 %n) {
  %sum = copy i64 0
  branch slt i32 %i, %n, loop, done
loop:
  %after = add i32 %i, 1
  %wide = sext i32 %after to i64
  %sum = xor i64 %sum, %wide
  %i = copy i32 %after
  branch sge i32 %i, %n, done, loop
done:
  return %sum
}

function i64 @unsigned_downward(i32 %i, i32 %n) {
  %sum = copy i64 0
  branch ult i32 %n, %i, loop, done
loop:
  %wide = zext i32 %i to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, -1
  branch ugt i32 %i, %n, loop, done
done:
  %last = zext i32 %i to i64
  %r = xor i64 %sum, %last
  return %r
}

; Each of these wraps for some arguments.
function i64 @keep_unguarded_start(i32 %i) {
  jump loop
loop:
  %wide = sext i32 %i to i64
  %i = add i32 %i, 1
  branch slt i32 %i, -2147483645, loop, done
done:
  return %wide
}

function i64 @keep_inclusive_limit(i32 %n) {
  %i = copy i32 2147483645
loop:
  %wide = sext i32 %i to i64
  branch slt i64 %wide, -2147483646, done, next
next:
  %i = add i32 %i, 1
  branch sle i32 %i, %n, loop, done
done:
  return %wide
}

function i64 @keep_step_past_the_limit(i32 %n) {
  %i = copy i32 0
loop:
  %wide = sext i32 %i to i64
  branch eq i32 %i, -1073741824, done, next
next:
  %i = add i32 %i, 1073741824
  branch slt i32 %i, %n, loop, done
done:
  return %wide
}

function i64 @keep_limit_of_the_other_signedness(i32 %n) {
  %i = copy i32 -2
  %sum = copy i64 0
loop:
  %wide = zext i32 %i to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}
