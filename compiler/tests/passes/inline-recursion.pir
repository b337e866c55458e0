pir 1

declare function @touch

function i32 @fibonacci(i32 %n) {
  branch ult i32 %n, 2, small, large
small:
  return %n
large:
  %less = sub i32 %n, 1
  %a = call i32 @fibonacci(i32 %less)
  %least = sub i32 %n, 2
  %b = call i32 @fibonacci(i32 %least)
  %sum = add i32 %a, %b
  return %sum
}

function noinline i32 @keep_forbidden(i32 %n) {
  branch eq i32 %n, 0, small, large
small:
  return 1
large:
  %half = lshr i32 %n, 1
  %a = call i32 @keep_forbidden(i32 %half)
  %r = xor i32 %a, %n
  return %r
}

function void @keep_frame(i32 %n) {
  slot $s size 4
  store i32 [$s], %n
  call void @touch(ptr $s)
  branch eq i32 %n, 0, small, large
large:
  %half = lshr i32 %n, 1
  call void @keep_frame(i32 %half)
small:
  return
}
