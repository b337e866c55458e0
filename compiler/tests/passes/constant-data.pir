pir 1
; with: loads

declare function @touch
data local @only_read { i32 5, 6 }
data local @written { i32 7 }
data local @escaping { i32 8 }
data @visible { i32 9 }

function i32 @read() {
  %r = load i32 [@only_read+4]
  return %r
}

function i32 @keep_written() {
  %r = load i32 [@written]
  return %r
}

function i32 @keep_escaping() {
  call void @touch(ptr @escaping)
  %r = load i32 [@escaping]
  return %r
}

function i32 @keep_visible() {
  %r = load i32 [@visible]
  return %r
}

function i32 @help_write(i32 %x) {
  store i32 [@written], %x
  %r = call i32 @keep_written()
  return %r
}

data local @table { i8 1, 2, 3, 4 }
data local @indexed_and_written { i8 1, 2, 3, 4 }

function i8 @help_index(i64 %i) {
  %low = and i64 %i, 3
  %from = ptradd ptr @table, %low
  %x = load i8 [%from]
  %to = ptradd ptr @indexed_and_written, %low
  store i8 [%to+0], 9
  %y = load i8 [@indexed_and_written]
  %r = add i8 %x, %y
  return %r
}
