pir 1
; level: O1

data local @table { ptr @keep_named_by_data }
data local @unused_table { ptr @named_by_unused_data }

function local void @ping() {
  call void @pong()
  return
}

function local void @pong() {
  call void @ping()
  return
}

function local i32 @named_by_unused_data() {
  return 1
}

function local i32 @keep_named_by_data() {
  return 2
}

function i32 @keep_global() {
  %f = load ptr [@table]
  %r = call i32 %f()
  return %r
}
