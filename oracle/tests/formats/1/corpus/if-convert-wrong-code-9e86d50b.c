// plumb-corpus: 1
// status: open
// origin: finding 9e86d50b, --generator c --seed 7279150034295335 --targets riscv64 --levels O2 --plant unsigned-division,select-boundary
// failure: wrong-code on interp-O2, x86_64-O2, aarch64-O2, riscv64-O2
// blame: if-convert
// expect: exit status 255 ""

int a[4] = {0, 4, -24967}, b = 16777216;
int main(void) {
  b ^= a[1];
  b ^= a[2];
  int c = 0xff000000;
  if ((c ^ b) < 33529469) goto label1;
  --c;
  label1:;
  return c;
}
