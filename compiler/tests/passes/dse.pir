pir 1

declare function @touch

function void @overwritten(ptr %p) {
  store i16 [%p+2], 1
  store i32 [%p], 2
  return
}

function void @slot_before_a_return(i32 %x) {
  slot $s size 4
  store i32 [$s], 0
  call void @touch(ptr $s)
  store i32 [$s], %x
  return
}

function void @keep_partly_overwritten(ptr %p) {
  store i32 [%p], -1
  store i16 [%p], 2
  return
}

function i32 @keep_read_through_another_pointer(ptr %p, ptr %q) {
  store i32 [%p], 1
  %r = load i32 [%q]
  store i32 [%p], 2
  return %r
}

function void @keep_volatile(ptr %p) {
  store volatile i32 [%p], 1
  store volatile i32 [%p], 2
  return
}

function void @keep_copied_out(ptr %p, i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  memcpy %p, $s, 4
  return
}
