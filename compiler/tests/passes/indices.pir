pir 1
; with: promote preheaders copy-prop dce

function i64 @checked_before_the_loop(i32 %row, i32 %n) {
  %sum = copy i64 0
  %i = copy i32 0
loop:
  %at = add i32 %row, %i
  %wide = sext i32 %at to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}

function i64 @downward_with_the_limit(i32 %row, i32 %n) {
  %sum = copy i64 0
  %i = copy i32 %n
loop:
  %at = add i32 %row, %i
  %wide = sext i32 %at to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, -2
  branch sge i32 %i, 0, loop, done
done:
  return %sum
}

function i64 @known_at_once() {
  %sum = copy i64 0
  %i = copy i32 0
loop:
  %at = mul i32 %i, 12
  %wide = sext i32 %at to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, 9, loop, done
done:
  return %sum
}

function i64 @keep_known_to_wrap() {
  %sum = copy i64 0
  %i = copy i32 0
loop:
  %at = mul i32 %i, 0x30000000
  %wide = sext i32 %at to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, 9, loop, done
done:
  return %sum
}

function i64 @keep_square(i32 %n) {
  %sum = copy i64 0
  %i = copy i32 0
loop:
  %at = mul i32 %i, %i
  %wide = sext i32 %at to i64
  %sum = add i64 %sum, %wide
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}
