pir 1
; with: copy-prop

function i32 @through_a_known_pointer(i32 %x) {
  slot $s size 4
  %p = copy ptr $s
  store i32 [%p], 1
  branch eq i32 %x, 0, done, change
change:
  store i32 [%p], %x
done:
  %r = load i32 [$s]
  return %r
}

function i32 @keep_either_of_two(i32 %x) {
  slot $s size 4
  slot $t size 4
  store i32 [$s], 1
  %p = select ptr %x, $s, $t
  store i32 [%p], 2
  %r = load i32 [$s]
  return %r
}
