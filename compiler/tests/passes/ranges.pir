pir 1
; with: promote copy-prop

function i32 @below_a_branch(i32 %x) {
  branch ult i32 %x, 100, small, other
small:
  %tens = sdiv i32 %x, 10
  %low = and i32 %tens, 15
  branch sgt i32 %low, 9, other, done
done:
  return %low
other:
  return -1
}

function i32 @of_a_counter(i32 %n) {
  %i = copy i32 0
  %sum = copy i32 0
loop:
  %odd = srem i32 %i, 3
  %sum = add i32 %sum, %odd
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}

function i64 @truncation_that_loses_nothing(i64 %x) {
  branch ult i64 %x, 1000, small, other
small:
  %narrow = trunc i64 %x to i16
  %wide = sext i16 %narrow to i64
  return %wide
other:
  return 0
}

function i32 @keep_counter_that_may_wrap(i8 %n) {
  %i = copy i8 120
  %sum = copy i8 0
loop:
  %odd = srem i8 %i, 3
  %sum = add i8 %sum, %odd
  %i = add i8 %i, 5
  branch slt i8 %i, %n, loop, done
done:
  %r = sext i8 %sum to i32
  return %r
}

function i32 @keep_sum_that_may_wrap(i32 %x) {
  branch sge i32 %x, 0, natural, other
natural:
  %next = add i32 %x, 2
  %r = sdiv i32 %next, 3
  return %r
other:
  return 0
}
