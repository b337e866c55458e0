pir 1
; with: jumps

declare function returns_twice @setjmp
aggregate #pair size 8 align 4 { 0: i32, 4: i32 }

function local i32 @help_larger(i32 %a, i32 %b) {
  branch sgt i32 %a, %b, done, second
second:
  %a = copy i32 %b
done:
  return %a
}

; The callee writes its parameter, which must not reach %x.
function i32 @twice(i32 %x, i32 %y) {
  %m = call i32 @help_larger(i32 %x, i32 %y)
  %n = call i32 @help_larger(i32 0, i32 %x)
  %r = sub i32 %m, %n
  return %r
}

function local #pair @help_clear_first(#pair $p) {
  store i32 [$p], 0
  return $p
}

function i64 @aggregates(ptr %p) {
  slot $result size 8
  call #pair @help_clear_first(#pair %p) into $result
  %r = load i64 [$result]
  return %r
}

function local noinline i32 @help_never(i32 %x) {
  return %x
}

function i32 @keep_noinline(i32 %x) {
  %r = call i32 @help_never(i32 %x)
  return %r
}

function local i32 @help_alloca(i32 %x) {
  %p = alloca 16
  store i32 [%p], %x
  %r = load i32 [%p]
  return %r
}

function i32 @keep_alloca(i32 %x) {
  %r = call i32 @help_alloca(i32 %x)
  return %r
}

function local i32 @help_setjmp(ptr %buffer) {
  %r = call i32 @setjmp(ptr %buffer)
  return %r
}

function i32 @keep_setjmp(ptr %buffer) {
  %r = call i32 @help_setjmp(ptr %buffer)
  return %r
}

function i32 @keep_recursive(i32 %n) {
  branch eq i32 %n, 0, done, again
again:
  %m = lshr i32 %n, 1
  %n = call i32 @keep_recursive(i32 %m)
done:
  return %n
}
