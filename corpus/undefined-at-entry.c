// plumb-corpus: 1
// status: fixed
// note: The allocation checker refused a value that is undefined at the entry of its function
// origin: the C generator, reduced
// expect: exit status 0 ""

int a;
void fn1(char b) {
  a = a ^ b + 1;
  a ^= a >> 1;
}
void fn2(int c, int d) {
  int e;
  if (d) e = d;
  if (d) fn1(e);
  fn1(c);
}
int main(void) {}
