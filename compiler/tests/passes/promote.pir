pir 1
; level: O1

declare function @touch
declare function returns_twice @setjmp

function i32 @scalar(i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  %r = load i32 [$s]
  return %r
}

function void @copied_struct(ptr %to, i32 %a, f32 %b) {
  slot $s size 11
  memset $s, 1, 11
  store i32 [$s], %a
  store f32 [$s+4], %b
  memcpy %to, $s, 11
  return
}

function f32 @union(i64 %x, i8 %byte) {
  slot $s size 8
  store i64 [$s], %x
  store i8 [$s+5], %byte
  %r = load f32 [$s+4]
  return %r
}

; Splitting the copy gives $b one wide cell, while its fill is still a block operation.
function i32 @straddling_until_split(i64 %x, i32 %clear) {
  slot $a size 8
  slot $b size 8
  store i64 [$a], %x
  memcpy $b, $a, 8
  branch eq i32 %clear, 0, read, fill
fill:
  memset $b, 7, 8
read:
  %low = load i32 [$b]
  %middle = load i32 [$b+2]
  %r = add i32 %low, %middle
  return %r
}

function i32 @keep_escaping(i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  call void @touch(ptr $s)
  %r = load i32 [$s]
  return %r
}

function i32 @keep_volatile(i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  %r = load volatile i32 [$s]
  return %r
}

function i8 @keep_indexed(i64 %i) {
  slot $s size 8
  store i64 [$s], 0x0102030405060708
  %p = ptradd ptr $s, %i
  %r = load i8 [%p]
  return %r
}

function i32 @keep_across_setjmp(ptr %buffer, i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  call i32 @setjmp(ptr %buffer)
  %r = load i32 [$s]
  return %r
}
