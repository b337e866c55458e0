pir 1
; with: promote preheaders copy-prop

function i32 @two_ways(i32 %mode, i32 %n) {
  %sum = copy i32 1
loop:
  branch eq i32 %mode, 0, plus, times
plus:
  %sum = add i32 %sum, %n
  jump next
times:
  %sum = mul i32 %sum, %n
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %sum
}

function i32 @keep_varying(i32 %mode, i32 %n) {
  %sum = copy i32 1
loop:
  branch eq i32 %mode, %n, plus, next
plus:
  %sum = add i32 %sum, %n
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %sum
}
