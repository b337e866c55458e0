// plumb-corpus: 1
// status: fixed
// note: The symbol of a static local had another name once folding had dropped a library call
// origin: finding 9564ee0b, --generator c --seed 3477497389620605
// expect: exit status 0 ""

long double a;
void fn1(void) {
  int b = a + 0;
}
int main(void) {
  static volatile int c;
  int d = (int){c};
}
