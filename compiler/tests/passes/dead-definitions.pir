pir 1
; level: O1

declare data @memory

function i32 @unused_chain(ptr %p, i32 %x) {
  %a = load i32 [%p]
  %b = sdiv i32 %a, %x
  return %x
}

function void @keep_volatile_load() {
  %a = load volatile i32 [@memory]
  return
}

function i32 @keep_both_definitions(i32 %x) {
  %a = copy i32 1
  branch eq i32 %x, 0, done, change
change:
  %a = copy i32 2
done:
  return %a
}
