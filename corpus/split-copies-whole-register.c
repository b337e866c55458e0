// plumb-corpus: 1
// status: fixed
// note: The copies round a loop had the width of the narrowest part of a split value
// origin: finding 38a2c8c4, --generator c --seed 5216583573604568
// failure: wrong-code on x86_64-O2, aarch64-O2
// blame: split (x86_64)
// expect: exit status 254 ""

long a = -1, b;
int main(void) {
  int c = 0, d = 0;
  for (;;) {
    a ^= 1;
    if (d++ >= 2) break;
    if (d) continue;
    d = __builtin_parityl(c += 1);
  }
  c = a;
  for (int e = 0; e < b; e++) {
    unsigned long long f = d ^ e;
    int g = (long double)0 + f - (e + 1) - f;
  }
  return c;
}
