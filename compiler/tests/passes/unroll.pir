pir 1
; with: copy-prop sccp

function i32 @three_trips(i32 %a, i32 %b) {
  %i = copy i32 0
loop:
  %sum = add i32 %a, %b
  %a = copy i32 %b
  %b = copy i32 %sum
  %i = add i32 %i, 1
  branch slt i32 %i, 3, loop, done
done:
  return %a
}

function i32 @counter_that_wraps(i32 %a) {
  %i = copy i8 126
loop:
  %a = mul i32 %a, 3
  %i = add i8 %i, 1
  branch sgt i8 %i, 0, loop, done
done:
  return %a
}

function i32 @keep_many_trips(i32 %a) {
  %i = copy i32 0
loop:
  %a = mul i32 %a, 3
  %i = add i32 %i, 1
  branch slt i32 %i, 100, loop, done
done:
  return %a
}
