pir 1
; with: promote preheaders copy-prop

function i64 @by_three(i64 %x) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %sum = mul i64 %sum, %x
  %sum = add i64 %sum, %i
  %i = add i64 %i, 2
  branch sle i64 %i, 40, loop, done
done:
  return %sum
}

function i64 @keep_prime_count(i64 %x) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %sum = mul i64 %sum, %x
  %sum = add i64 %sum, %i
  %i = add i64 %i, 1
  branch slt i64 %i, 23, loop, done
done:
  return %sum
}

function i64 @keep_unknown_count(i64 %x) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %sum = mul i64 %sum, %x
  %sum = add i64 %sum, %i
  %i = add i64 %i, 1
  branch slt i64 %i, %x, loop, done
done:
  return %sum
}
