pir 1
; with: preheaders copy-prop

declare function @touch_again
declare data @memory
data @step { i32 1 }

function i32 @arithmetic_and_a_load(i32 %a, i32 %n) {
  %sum = copy i32 0
loop:
  %step = load i32 [@step]
  %scaled = mul i32 %step, %a
  %sum = add i32 %sum, %scaled
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %sum
}

; The load must stay below the store, which is on only one of the ways into the loop.
function i32 @two_ways_in(i32 %a, i32 %n) {
  %sum = copy i32 0
  branch eq i32 %a, 0, loop, change
change:
  store i32 [@step], %a
loop:
  %step = load i32 [@step]
  %sum = add i32 %sum, %step
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %sum
}

function i32 @keep_guarded_division_and_load(ptr %p, i32 %a, i32 %n) {
  jump loop
loop:
  branch eq i32 %a, 0, next, divide
divide:
  %quotient = udiv i32 5, %a
  %loaded = load i32 [%p]
  %n = sub i32 %n, %quotient
  %n = and i32 %n, %loaded
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %n
}

function void @keep_load_that_a_store_may_change(ptr %p, ptr %q, i32 %n) {
  jump loop
loop:
  %x = load i32 [%p]
  %y = add i32 %x, 1
  store i32 [%q], %y
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

function i32 @keep_load_that_a_call_may_change(i32 %n) {
  jump loop
loop:
  %x = load i32 [@memory]
  call void @touch_again()
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %x
}
