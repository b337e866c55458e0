pir 1

declare function @touch
declare function @touch_again
data readonly @constants { i16 1, -2 }
data @counter { i32 3 }

function i32 @forwarded_past_a_neighbour(ptr %p, i32 %x) {
  store i32 [%p], %x
  store i32 [%p+4], 0
  %r = load i32 [%p]
  return %r
}

function i32 @narrow_load_of_a_wide_store(ptr %p, i32 %x) {
  store i32 [%p], %x
  %byte = load i8 [%p+1]
  %r = sext i8 %byte to i32
  return %r
}

function i16 @constant_data() {
  %r = load i16 [@constants+2]
  return %r
}

function i32 @private_slot_across_a_call(i32 %x) {
  slot $s size 4
  store i32 [$s], %x
  call void @touch_again()
  %r = load i32 [$s]
  return %r
}

function i32 @keep_other_pointer_of_another_type(ptr %p, ptr %q) {
  store i32 [%p], 1
  store f32 [%q], 2.5
  %r = load i32 [%p]
  return %r
}

function i32 @keep_partly_overwritten(ptr %p) {
  store i32 [%p], 1
  store i16 [%p+3], -1
  %r = load i32 [%p]
  return %r
}

function i32 @keep_slot_that_escaped_earlier() {
  slot $s size 4
  store i32 [$s], 0
  call void @touch(ptr $s)
  store i32 [$s], 1
  call void @touch_again()
  %r = load i32 [$s]
  return %r
}

function i32 @keep_written_later_in_the_loop(i32 %n) {
  store i32 [@counter], 0
loop:
  %old = load i32 [@counter]
  %new = add i32 %old, 1
  store i32 [@counter], %new
  branch slt i32 %new, %n, loop, done
done:
  return %old
}

function i32 @keep_written_in_a_cycle_with_two_entries(i32 %n) {
  store i32 [@counter], 0
  branch eq i32 %n, 2, read, write
read:
  %seen = load i32 [@counter]
  branch sle i32 %n, 0, done, write
write:
  %n = sub i32 %n, 1
  store i32 [@counter], %n
  jump read
done:
  return %seen
}

function i32 @keep_volatile() {
  store i32 [@counter], 1
  %r = load volatile i32 [@counter]
  return %r
}

data local @hidden { i32 3 }
data @other { i32 4 }

function local noinline void @help_write_first(ptr %p, ptr %q) {
  %x = load i32 [%q]
  %y = add i32 %x, 1
  store i32 [%p], %y
  return
}

function local noinline void @help_write_hidden(i32 %x) {
  store i32 [@hidden], %x
  return
}

function i32 @past_a_call_that_only_reads_it(i32 %x) {
  slot $written size 4
  slot $read size 4
  store i32 [$read], %x
  store i32 [@other], %x
  call void @help_write_first(ptr $written, ptr $read)
  %a = load i32 [$read]
  %b = load i32 [@other]
  %c = load i32 [$written]
  %sum = add i32 %a, %b
  %r = xor i32 %sum, %c
  return %r
}

function i32 @hidden_data_past_a_pointer(ptr %p, i32 %x) {
  store i32 [@hidden], %x
  store i32 [%p], 0
  %r = load i32 [@hidden]
  return %r
}

function i32 @keep_past_a_call_that_writes_it(i32 %x) {
  store i32 [@hidden], 1
  call void @help_write_hidden(i32 %x)
  %r = load i32 [@hidden]
  return %r
}

function i32 @keep_past_a_call_that_writes_an_alias(ptr %p, ptr %q) {
  store i32 [%q], 1
  call void @help_write_first(ptr %p, ptr %q)
  %r = load i32 [%q]
  return %r
}
