pir 1

data local @pointer { ptr @keep_address_taken }

function local i32 @second_is_constant(i32 %a, i32 %b) {
  %b = mul i32 %a, %b
  return %b
}

function local i32 @keep_address_taken(i32 %a) {
  return %a
}

function i32 @keep_global(i32 %a) {
  return %a
}

function i32 @help_call(i32 %x) {
  %a = call i32 @second_is_constant(i32 1, i32 5)
  %b = call i32 @second_is_constant(i32 2, i32 5)
  %c = call i32 @keep_address_taken(i32 3)
  %f = load ptr [@pointer]
  %d = call i32 %f(i32 %x)
  %e = call i32 @keep_global(i32 4)
  %r = add i32 %a, %b
  %r = add i32 %r, %c
  %r = add i32 %r, %d
  %r = add i32 %r, %e
  return %r
}
