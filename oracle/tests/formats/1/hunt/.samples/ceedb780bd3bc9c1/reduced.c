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
