pir 1
; with: promote preheaders copy-prop dce

function i64 @known_count(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %x = load i64 [%p]
  %sum = add i64 %sum, %x
  %p = ptradd ptr %p, 8
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @keep_perhaps_one_trip(ptr %p, i32 %n) {
  %sum = copy i64 0
  %i = copy i32 0
loop:
  %x = load i64 [%p]
  %sum = add i64 %sum, %x
  %p = ptradd ptr %p, 8
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}

function i64 @keep_counter_in_use(ptr %p) {
  %sum = copy i64 0
  %i = copy i64 0
loop:
  %x = load i64 [%p]
  %sum = add i64 %sum, %x
  %p = ptradd ptr %p, 8
  %sum = xor i64 %sum, %i
  %i = add i64 %i, 1
  branch slt i64 %i, 12, loop, done
done:
  return %sum
}

function i64 @guarded_count(ptr %p, i32 %i, i32 %n) {
  %sum = copy i64 0
  branch slt i32 %i, %n, loop, done
loop:
  %x = load i64 [%p]
  %sum = add i64 %sum, %x
  %p = ptradd ptr %p, 8
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %sum
}

function i32 @old_value(i32 %n) {
entry:
  jump loop
loop:
  %i = phi i32 [entry: %n, loop: %next]
  %sum = phi i32 [entry: 0, loop: %more]
  %more = add i32 %sum, %i
  %next = add i32 %i, -1
  branch ne i32 %i, 0, loop, done
done:
  return %more
}
