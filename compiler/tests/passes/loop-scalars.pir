pir 1
; with: preheaders copy-prop promote dce

declare function @touch_again
declare data @memory
data @total { i32 1 }
data local @hidden { i32 2 }

function void @store_moves_to_the_exits(i32 %n, i32 %stop) {
  jump loop
loop:
  %old = load i32 [@total]
  %new = add i32 %old, %n
  store i32 [@total], %new
  branch eq i32 %new, %stop, done, next
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

; Another thread may own the object in a run that never stores to it.
function void @conditional_store_stays(i32 %n) {
  jump loop
loop:
  %old = load i32 [@total]
  branch slt i32 %old, %n, raise, next
raise:
  store i32 [@total], %n
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

function void @store_stays_for_another_reader(ptr %p, ptr %q, i32 %n) {
  jump loop
loop:
  %old = load i32 [%p]
  %other = load i32 [%q]
  %new = add i32 %old, %other
  store i32 [%p], %new
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

function i32 @no_pointer_leads_to_hidden_data(ptr %p, i32 %n) {
  jump loop
loop:
  %old = load i32 [@hidden]
  %new = add i32 %old, %n
  store i32 [@hidden], %new
  store i32 [%p], %old
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %new
}

function void @keep_beside_another_writer(ptr %p, ptr %q, i32 %n) {
  jump loop
loop:
  %old = load i32 [%p]
  store i8 [%q], 3
  %new = add i32 %old, %n
  store i32 [%p], %new
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

function void @keep_beside_a_call(i32 %n) {
  jump loop
loop:
  %old = load i32 [@memory]
  %new = add i32 %old, %n
  store i32 [@memory], %new
  call void @touch_again()
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}

function void @keep_guarded_address(ptr %p, i32 %n) {
  jump loop
loop:
  branch eq i32 %n, 3, update, next
update:
  %old = load i32 [%p]
  %new = add i32 %old, 1
  store i32 [%p], %new
next:
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return
}
