pir 1
; with: copy-prop

function i32 @branch_on_a_copy(i32 %x) {
  %y = copy i32 %x
  branch eq i32 %x, %y, same, done
same:
  %x = add i32 %x, 1
done:
  return %x
}

; The empty blocks tell the entries of a phi apart.
function i32 @keep_edges_into_a_phi(i32 %x) {
  branch eq i32 %x, 0, left, right
left:
  %r = copy i32 1
  jump done
right:
  %r = copy i32 2
done:
  return %r
}
