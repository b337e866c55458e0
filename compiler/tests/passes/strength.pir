pir 1
; with: copy-prop dce

function i32 @array_of_structs(ptr %p, i64 %n) {
  %i = copy i64 0
  %sum = copy i32 0
loop:
  %offset = mul i64 %i, 12
  %element = ptradd ptr %p, %offset
  %x = load i32 [%element]
  %sum = add i32 %sum, %x
  %i = add i64 %i, 1
  branch slt i64 %i, %n, loop, done
done:
  return %sum
}

function i32 @used_after_the_loop(i32 %i, i32 %step, i32 %factor) {
  %n = copy i32 3
loop:
  %i = add i32 %step, %i
  %scaled = mul i32 %factor, %i
  %rest = sub i32 100, %scaled
  %n = add i32 %n, -1
  branch ne i32 %n, 0, loop, done
done:
  return %rest
}

function i32 @keep_square(i32 %n) {
  %i = copy i32 0
loop:
  %i = add i32 %i, 1
  %square = mul i32 %i, %i
  branch slt i32 %square, %n, loop, done
done:
  return %i
}

function void @keep_index_that_scales_for_free(ptr %p, i64 %n) {
  %i = copy i64 0
loop:
  %offset = shl i64 %i, 2
  %element = ptradd ptr %p, %offset
  store i32 [%element], 0
  %i = add i64 %i, 1
  branch slt i64 %i, %n, loop, done
done:
  return
}
