pir 1
; with: copy-prop

function i32 @two_ways_in(i32 %a, i32 %n) {
  branch sgt i32 %a, 0, loop, negate
negate:
  %a = neg i32 %a
loop:
  %a = mul i32 %a, 3
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %a
}

function i32 @from_one_loop_into_the_next(i32 %a, ptr %p) {
  jump first
first:
  %a = lshr i32 %a, 1
  branch ugt i32 %a, 9, first, second
second:
  %old = load i32 [%p]
  %n = lshr i32 %old, 2
  store i32 [%p], %n
  branch ugt i32 %n, %a, second, done
done:
  return %n
}

function i32 @keep_entered_by_a_jump(i32 %a) {
  jump loop
loop:
  %a = lshr i32 %a, 1
  branch ugt i32 %a, 9, loop, done
done:
  return %a
}
