pir 1

aggregate #0 size 16 align 8 { 0: i32, 4: i16 bitfield 3, 8: f64 }
aggregate #1 size 200 align 4 union { }

declare function @memcpy
declare data @outside
declare function @printf

data @blank size 1000000 align 16
data local readonly @.format size 8 align 1 { "%d \"\\\t\n" }
data @"odd name\c3\a9" size 4 align 4 { i32 -5 }
data local @table size 160 align 8 {
  i64 1, -2
  ptr @blank+8
  zero 8
  ptr @outside-4
  zero 64
  i64 7
  ptr @sum
}

function local f64 @sum(u8 %0, #0 $0, ...) {
  slot $1 size 32 align 8
  undefined f64 %5
b0:
  vastart $1
  %1 = vaarg f64 $1
  %2 = load f64 [%1]
  %3 = load volatile f64 [$0+8]
  %4 = fadd f64 %2, %3
  expire $1
  branch fnlt f64 %4, 1e-7, b1, b2
b1:
  return %4
b2:
  return %5
}

function far #1 @make(ptr %0) {
b0:
  %1 = atomic load i8 acquire %0
  %2 = atomic compare_exchange i8 seq_cst %0, %1, -1
  %3 = atomic nand i64 acq_rel @blank, 6
  atomic store i8 release %0, %2
  fence relaxed
  %4 = frameaddress
  return %0
}

function i32 @vectors(ptr %0, f32 %1) {
b0:
  %2 = load v128 [%0]
  %3 = vector splat f32 %1
  %4 = vector sse4 mul i32 %2, %3
  %5 = vector shuffle i32 [27] %4
  %6 = vector insert i16 [7] %5, -1
  %7 = vector extract i32 [3] %6
  x86 stream v128 %0, %6
  x86 sfence
  x86 flush %0
  %8 = x86 load_gs i32 %0
  %9 = fabs f32 %1
  return %7
}

function i32 @main() {
  slot $0 size 200 align 64
b0:
  %0 = stacksave
  %1 = alloca 16
  memset %1, -1, 16
  memcpy $0+4, %1, 16
  store f32 [%1-8], -0.0
  store volatile f32 [$0+0+4], 0x7fc00001
  store f64 [@blank+8-4], -inf
  store ptr [4096+8], @"odd name\c3\a9"
  %2 = call f64 @sum(u8 -1, #0 %1, ..., f64 0.1)
  call #1 @make(ptr @table) into $0
  call i32 @printf(ptr @.format, ..., i32 1)
  call void %1(...)
  call ptr @memcpy(ptr 0, ptr 0, i64 0)
  stackrestore %0
  %3 = ftos f64 %2 to i32
  jump b1
b1:
  %4 = phi i32 [b0: %3, b1: %5]
  %5 = phi i32 [b0: -2147483648, b1: %4]
  %6 = add checked i32 %4, 1
  %6 = clz i32 %6
  %7 = cmp ult i32 %6, %5
  %8 = select ptr %7, %1, @blank-1
  %9 = ptradd ptr %8, 9223372036854775807
  %10 = copy ptr %9
  switch i32 %6, b3 [-1: b1, 2: b1, 3: b2]
b2:
  trap
b3:
  return
}
