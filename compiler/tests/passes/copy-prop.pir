pir 1

; Leaving SSA form has to break a cycle.
function i32 @swap(i32 %a, i32 %b, i32 %n) {
  jump loop
loop:
  %t = copy i32 %a
  %a = copy i32 %b
  %b = copy i32 %t
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  %r = sub i32 %a, %b
  return %r
}

; The phi is read after its next value has been made, so its copy needs an edge of its own.
function i32 @lost_copy(i32 %n) {
  %i = copy i32 0
loop:
  %old = copy i32 %i
  %i = add i32 %i, 1
  branch slt i32 %i, %n, loop, done
done:
  return %old
}

function i32 @phi_of_itself(i32 %x, i32 %n) {
  jump loop
loop:
  %x = copy i32 %x
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %x
}

function i32 @keep_a_real_choice(i32 %x) {
  branch slt i32 %x, 0, negate, done
negate:
  %x = neg i32 %x
done:
  return %x
}
