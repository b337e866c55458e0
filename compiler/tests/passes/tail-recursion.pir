pir 1

function i32 @arguments_change_places(i32 %a, i32 %b) {
  branch eq i32 %b, 0, done, again
again:
  %rest = urem i32 %a, %b
  %a = call i32 @arguments_change_places(i32 %b, i32 %rest)
done:
  return %a
}

function i64 @product(i64 %n) {
  branch sle i64 %n, 1, one, again
one:
  return 1
again:
  %m = sub i64 %n, 1
  %rest = call i64 @product(i64 %m)
  %r = mul i64 %n, %rest
  return %r
}

function i32 @second_of_two_calls(i32 %n) {
  branch slt i32 %n, 2, done, again
again:
  %a = sub i32 %n, 1
  %b = sub i32 %n, 2
  %x = call i32 @second_of_two_calls(i32 %a)
  %y = call i32 @second_of_two_calls(i32 %b)
  %n = add i32 %x, %y
done:
  return %n
}

; Only one of the two operations can be gathered.
function i32 @sum_or_product(i32 %n) {
  %m = lshr i32 %n, 1
  %odd = and i32 %n, 1
  branch eq i32 %n, 0, done, choose
choose:
  branch eq i32 %odd, 0, sum, product
sum:
  %x = call i32 @sum_or_product(i32 %m)
  %n = add i32 %x, 5
  return %n
product:
  %y = call i32 @sum_or_product(i32 %m)
  %n = mul i32 %y, 3
  return %n
done:
  return 2
}

function i32 @keep_result_used_twice(i32 %n) {
  branch eq i32 %n, 0, one, again
one:
  return 1
again:
  %m = lshr i32 %n, 1
  %x = call i32 @keep_result_used_twice(i32 %m)
  %r = add i32 %x, %x
  return %r
}

function i32 @keep_frame_in_use(ptr %p, i32 %n) {
  slot $s size 4
  store i32 [$s], %n
  %r = load i32 [%p]
  branch eq i32 %n, 0, done, again
again:
  %m = lshr i32 %n, 1
  %r = call i32 @keep_frame_in_use(ptr $s, i32 %m)
done:
  return %r
}
