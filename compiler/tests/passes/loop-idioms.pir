pir 1
; with: promote preheaders copy-prop dce

data @from { i32 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 }
data @to size 48

function i64 @fill(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 2
loop:
  %offset = shl i64 %i, 2
  %at = ptradd ptr %p, %offset
  store i32 [%at+4], -1
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @copy() {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %source = ptradd ptr @from, %offset
  %x = load i32 [%source]
  %at = ptradd ptr @to, %offset
  store i32 [%at], %x
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_overlapping_copy(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %at = ptradd ptr %p, %offset
  %x = load i32 [%at]
  store i32 [%at+4], %x
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_different_bytes(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %at = ptradd ptr %p, %offset
  store i32 [%at], 1
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_gaps(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %at = ptradd ptr %p, %offset
  store i16 [%at], 0
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_with_a_result(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %at = ptradd ptr %p, %offset
  store i32 [%at], 0
  %sum = add i64 %sum, %i
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}
