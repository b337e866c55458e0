pir 1
; Prints 30. The size of the template, which lies between the switch and its table, is only estimated.
declare function @printf
data local readonly @format { "%d\n\00" }

function far i32 @main() {
  %count = copy i32 0
  %sum = copy i32 0
next:
  switch i32 %count, done [0: one, 1: two, 2: three, 3: one, 4: two, 5: three, 6: one, 7: four]
one:
  %sum = add i32 %sum, 1
  jump step
two:
  %sum = add i32 %sum, 3
  jump step
three:
  asm "nop" ()
  %sum = add i32 %sum, 5
  jump step
four:
  %sum = add i32 %sum, 11
step:
  %count = add i32 %count, 1
  branch ne i32 %count, 100, next, done
done:
  call i32 @printf(ptr @format, ..., i32 %sum)
  return 0
}
