pir 1
; with: promote preheaders copy-prop dce

function i64 @address(ptr %p, i64 %row) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %at = add i64 %i, %row
  %next = add i64 %at, 1
  %offset = shl i64 %next, 3
  %address = ptradd ptr %p, %offset
  %x = load i64 [%address]
  %sum = add i64 %sum, %x
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @sum(i64 %a, i64 %b) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %first = xor i64 %a, %i
  %second = xor i64 %first, %b
  %sum = add i64 %sum, %second
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_other_operation(i64 %a, i64 %b) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %first = xor i64 %a, %i
  %second = and i64 %first, %b
  %sum = add i64 %sum, %second
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}
