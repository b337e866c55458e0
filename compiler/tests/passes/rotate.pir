pir 1

function i32 @test_at_the_top(i32 %n) {
  %i = copy i32 0
test:
  branch slt i32 %i, %n, body, done
body:
  %i = add i32 %i, 3
  jump test
done:
  return %i
}

function i32 @keep_test_at_the_bottom(i32 %n) {
  %i = copy i32 0
body:
  %i = add i32 %i, 3
  branch slt i32 %i, %n, body, done
done:
  return %i
}
