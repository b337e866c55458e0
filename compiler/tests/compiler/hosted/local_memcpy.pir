pir 1

; The back end calls @memcpy too, so its one visible call does not tell its arguments.
data @to size 256
data @from size 256 { zero 255, i8 42 }

function local void @memcpy(ptr %to, ptr %from, i64 %size) {
  jump loop
loop:
  %size = sub i64 %size, 1
  %source = ptradd ptr %from, %size
  %target = ptradd ptr %to, %size
  %byte = load i8 [%source]
  store i8 [%target], %byte
  branch ne i64 %size, 0, loop, done
done:
  return
}

function i32 @main() {
  call void @memcpy(ptr @to, ptr @from, i64 4)
  memcpy @to, @from, 256
  %last = load volatile i8 [@to+255]
  %wrong = cmp ne i8 %last, 42
  return %wrong
}
