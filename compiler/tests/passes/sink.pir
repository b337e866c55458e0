pir 1
; with: promote copy-prop

function i32 @into_one_way(i32 %a, i32 %b) {
  %product = mul i32 %a, %b
  %sum = add i32 %product, 3
  branch eq i32 %a, 1, rare, usual
rare:
  return %sum
usual:
  return 0
}

function void @step_below_the_old_value(ptr %p, ptr %end) {
entry:
  jump loop
loop:
  %at = phi ptr [entry: %p, loop: %next]
  %next = ptradd ptr %at, 1
  store i8 [%at], 7
  branch ult ptr %next, %end, loop, done
done:
  return
}

function i32 @keep_out_of_a_loop(i32 %a, i32 %n) {
  %product = mul i32 %a, %a
loop:
  %n = lshr i32 %n, 1
  branch ugt i32 %n, %product, loop, done
done:
  return %n
}

function i32 @keep_load_above_a_store(ptr %p, ptr %q, i32 %a) {
  %x = load i32 [%p]
  store i32 [%q], %a
  branch eq i32 %a, 1, rare, usual
rare:
  return %x
usual:
  return 0
}
