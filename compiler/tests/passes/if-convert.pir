pir 1
; with: copy-prop

function i32 @absolute(i32 %x) {
  branch slt i32 %x, 0, negate, done
negate:
  %x = neg i32 %x
done:
  return %x
}

function i64 @diamond(i64 %a, i64 %b) {
  branch ult i64 %a, %b, less, more
less:
  %r = sub i64 %b, %a
  jump done
more:
  %r = sub i64 %a, %b
done:
  return %r
}

function i32 @keep_guarded_division(i32 %a, i32 %b) {
  branch eq i32 %b, 0, done, divide
divide:
  %a = udiv i32 %a, %b
done:
  return %a
}

function i32 @keep_guarded_load(ptr %p, i32 %x) {
  branch eq ptr %p, 0, done, read
read:
  %x = load i32 [%p]
done:
  return %x
}

function i64 @keep_descent(ptr %heap) {
  %i = copy i64 1
down:
  %i = shl i64 %i, 1
  %p = ptradd ptr %heap, %i
  %left = load i8 [%p]
  %right = load i8 [%p+1]
  branch ult i8 %left, %right, step, test
step:
  %i = add i64 %i, 1
test:
  branch ult i64 %i, 8, down, done
done:
  return %i
}
