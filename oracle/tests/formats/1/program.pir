pir 1

declare function @printf
data local readonly @format { "%016llx\n\00" }
data @memory align 16 { i64 1193520105690676387, 6383027166132266677, 2, -8829936600485859739, 1795851060406684596, -6747092311215323431, 128, 1048577, -3607852952002115564, 4191713205905787229, -5693697089491791766, 1940378753334255197 }
data local readonly @constants { i32 82687471, -16777216, 219, -1489715521, -760467990, 976356441 }
data local @state size 8
data @port { i64 0x0123456789abcdef }
data @zero size 4
data @inputs {
  i64 7865905172726148440, -7841195524606001344, i32 1117379856, 1475894747
  i64 -4231169230982721573, 10, i32 868084986, 987799260
  i64 31, -4503599627370496, i32 326772817, -884926831
  i64 1024, -2147483647, i32 10, -134217728
}
aggregate #a2 size 16 align 16 { 0: i32, 4: i32, 8: i32 }

function local #a2 @f1(f32 %v3, f32 %v4, ptr %v5, i8 %v6) {
entry:
  %sum = copy i64 8046
  %v7 = cmp fge f32 %v4, -9223372036854775808.0
  %v8 = select f32 %v7, %v4, 3.5
  %v9 = cmp flt f32 %v8, 9223372036854775808.0
  %v10 = select f32 %v9, %v8, 100.75
  %v11 = ftos f32 %v10 to i64
  %v12 = copy i64 %v11
  %v13 = sext i8 %v6 to i32
  %v14 = copy i32 %v13
  %v15 = cmp ugt i8 %v6, %v6
  %v16 = select f32 %v15, %v3, %v4
  %v20 = and i64 %v12, 6
  branch sge i64 0, %v20, then17, else18
else18:
  x86 stream i64 @memory, -1
  jump join19
then17:
  %v21 = and i32 %v14, 3
  %v22 = sext i32 %v21 to i64
  %v23 = shl i64 %v22, 2
  %v24 = ptradd ptr @constants, %v23
  %v25 = load i8 [%v24+1]
  %sum = mul i64 %sum, 1000003
  %v26 = zext i8 %v25 to i64
  %sum = add i64 %sum, %v26
  jump join19
join19:
  %sum = mul i64 %sum, 1000003
  %v27 = cmp feq f32 %v3, %v3
  %v28 = select f32 %v27, %v3, -7.25
  %v29 = bitcast f32 %v28 to i32
  %v30 = sext i32 %v29 to i64
  %sum = add i64 %sum, %v30
  %v31 = cmp feq f32 %v16, %v16
  %v32 = select f32 %v31, %v16, -7.25
  %v33 = bitcast f32 %v32 to i32
  %v34 = sext i32 %v33 to i64
  %sum = add i64 %sum, %v34
  %sum = mul i64 %sum, 1000003
  %sum = add i64 %sum, %v12
  %v35 = sext i32 %v14 to i64
  %sum = add i64 %sum, %v35
  store i64 [@memory], %sum
  return @memory
}

function i64 @test(i64 %v36, i64 %v37, i32 %v38, i32 %v39) {
entry:
  slot $s45 size 16 align 16
  slot $s74 size 16 align 16
  %sum = copy i64 37360
  %v40 = trunc i32 %v39 to i16
  %v41 = copy i16 %v40
  %v42 = copy i32 %v38
  %v43 = zext i32 %v42 to i64
  %v44 = vector pair i64 -140737488355328, %v43
  store v128 [$s45], %v44
  %v46 = trunc i64 %v37 to i8
  store i8 [$s45+4], %v46
  %v44 = load v128 [$s45]
  %v47 = vector clmul i64 [5] %v44, %v44
  %v44 = copy v128 %v47
  store v128 [@memory+0], %v44
  %v48 = stacksave
  %v49 = alloca 8
  memset %v49, 90, 8
  store i64 [%v49+0], -281474976710656
  %v50 = cmp feq f32 312.125, 312.125
  %v51 = select f32 %v50, 312.125, -7.25
  store f32 [%v49+4], %v51
  %v52 = and i32 %v39, 0
  %v53 = zext i32 %v52 to i64
  %v54 = shl i64 %v53, 2
  %v55 = ptradd ptr %v49, %v54
  %v56 = load i64 [%v55+0]
  %v57 = or i64 %v56, %v36
  store i64 [%v55+0], %v57
  %v58 = load i64 [%v49+0]
  stackrestore %v48
  %v59 = and i32 %v39, 7
  %v60 = add i32 %v59, 201
  switch i32 %v60, case63 [201: case62, 202: case63, 203: case63, 206: case63, 207: case63, 208: case62]
case62:
  %v64 = and i64 %v36, 63
  %v65 = add i64 %v64, 1
  %v66 = srem i64 %v58, %v65
  %v67 = sdiv i64 %v58, %v65
  %sum = mul i64 %sum, 1000003
  %sum = add i64 %sum, %v66
  %sum = add i64 %sum, %v67
  jump join61
case63:
  %v68 = ashr i16 %v41, 14
  %v69 = lshr i16 %v68, 14
  %sum = mul i64 %sum, 1000003
  %v70 = sext i16 %v69 to i64
  %sum = add i64 %sum, %v70
  jump join61
join61:
  %v71 = utof i32 %v39 to f32
  %v72 = utof i32 %v39 to f32
  %v73 = trunc i64 %v36 to i8
  call #a2 @f1(f32 %v71, f32 %v72, ptr @memory, i8 %v73) into $s74
  %v75 = load i32 [$s74+0]
  %v76 = load i32 [$s74+4]
  %v77 = load i32 [$s74+8]
  %sum = mul i64 %sum, 1000003
  %sum = add i64 %sum, %v58
  %v78 = sext i32 %v75 to i64
  %sum = add i64 %sum, %v78
  %v79 = zext i32 %v76 to i64
  %sum = add i64 %sum, %v79
  %v80 = zext i32 %v77 to i64
  %sum = add i64 %sum, %v80
  %sum = mul i64 %sum, 1000003
  %v81 = sext i16 %v41 to i64
  %sum = add i64 %sum, %v81
  %v82 = zext i32 %v42 to i64
  %sum = add i64 %sum, %v82
  return %sum
}

function i32 @main() {
  %row = copy ptr @inputs
run:
  %a = load volatile i64 [%row]
  %b = load volatile i64 [%row+8]
  %c = load volatile i32 [%row+16]
  %d = load volatile i32 [%row+20]
  %result = call i64 @test(i64 %a, i64 %b, i32 %c, i32 %d)
  %sum = load i64 [@state]
  %sum = add i64 %sum, %result
  %word = copy ptr @memory
digest:
  %bits = load i64 [%word]
  %sum = mul i64 %sum, 31
  %sum = add i64 %sum, %bits
  %word = ptradd ptr %word, 8
  branch ult ptr %word, @memory+96, digest, print
print:
  call i32 @printf(ptr @format, ..., i64 %sum)
  %row = ptradd ptr %row, 24
  branch ult ptr %row, @inputs+96, run, done
done:
  return 0
}
