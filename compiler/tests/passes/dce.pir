pir 1

declare function @touch

function i32 @dead_cycle(i32 %n) {
  %unused = copy i32 1
loop:
  %unused = mul i32 %unused, 3
  %n = sub i32 %n, 1
  branch sgt i32 %n, 0, loop, done
done:
  return %n
}

function void @keep_effects(ptr %p) {
  %q = ptradd ptr %p, 4
  call void @touch(ptr %q)
  %x = load volatile i32 [%p]
  return
}
