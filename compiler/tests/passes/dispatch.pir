pir 1
; with: promote copy-prop dce

data local readonly @labels { i64 2, 1, 9, 2 }
data @variable { i64 2, 1, 9, 2 }

function i32 @through_a_phi(i32 %a, i32 %b) {
entry:
  branch eq i32 %a, 0, choose, look
look:
  %low = and i32 %b, 3
  %index = zext i32 %low to i64
  %offset = shl i64 %index, 3
  %address = ptradd ptr @labels, %offset
  %entry = load i64 [%address]
choose:
  %label = phi i64 [entry: 1, look: %entry]
  switch i64 %label, other [1: one, 2: two]
one:
  return 10
two:
  return 20
other:
  return 30
}

function i32 @keep_writable_table(i32 %b) {
  %low = and i32 %b, 3
  %index = zext i32 %low to i64
  %offset = shl i64 %index, 3
  %address = ptradd ptr @variable, %offset
  %label = load i64 [%address]
  switch i64 %label, other [1: one, 2: two]
one:
  return 10
two:
  return 20
other:
  return 30
}
